// Checked by the compiler and never run. Each line that expects an error fails the check without one.

import { z } from "zod";
import { cls, col, type DataFrame, DataType, func, type Series, udaf, udf } from "../../mod.ts";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true
  : false;
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void;
declare function hasRows<Expected>(): <Actual>(
  frame: DataFrame<Actual>,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void;
declare const people: DataFrame<{ name: string; age: number; score: number | null }>;
declare const ages: Series<number>;

// Row functions.
const double = func((x: number) => x * 2, { returns: Number });
is<number>()(double(21));
hasRows<{ age: number }>()(people.select((c) => double(c.age)));
hasRows<{ score: number | null }>()(people.select((c) => double(c.score)));
// @ts-expect-error: the helper itself can fail
hasRows<{ score: number }>()(people.select((c) => double(c.score)));
people.where(double(col("anything")).gt(5));
// @ts-expect-error: text is no number
people.select((c) => double(c.name));
// @ts-expect-error: nor as a plain value
double("21");
// @ts-expect-error: one argument too many
double(col("a"), col("b"));
// @ts-expect-error: one too few
double();

const repeat = func((text: string, times: number) => text.repeat(times), { returns: String });
hasRows<{ name: string }>()(people.select((c) => repeat(c.name, 2)));
hasRows<{ age: string }>()(people.select((c) => repeat("*", c.age)));

const later = func(async (x: number) => await Promise.resolve(x > 1), { returns: Boolean });
is<Promise<boolean>>()(later(1));
hasRows<{ age: boolean }>()(people.select((c) => later(c.age)));

const words = func(function* (text: string) {
  yield* text.split(" ");
}, { returns: String });
hasRows<{ name: string | null }>()(people.select((c) => words(c.name)));

const forgiving = func((x: number) => x, { returns: Number, onError: "null" });
hasRows<{ age: number | null }>()(people.select((c) => forgiving(c.age)));
const sometimes = func((x: number) => x > 0 ? x : null, { returns: Number });
hasRows<{ age: number | null }>()(people.select((c) => sometimes(c.age)));

const parts = func((x: number) => ({ half: x / 2, digits: [`${x}`] }), {
  returns: { half: Number, digits: [String] },
});
hasRows<{ age: { half: number; digits: string[] } }>()(people.select((c) => parts(c.age)));
const split = func((x: number) => ({ half: x / 2, text: `${x}` }), {
  returns: { half: Number, text: String },
  unnest: true,
});
hasRows<{ half: number; text: string }>()(people.select((c) => split(c.age)));
hasRows<{ name: string; half: number | null; text: string | null }>()(
  people.select("name", (c) => split(c.score)),
);
const Label = z.object({ label: z.string() });
const labelled = func((label: string) => ({ label }), { returns: Label });
hasRows<{ name: { label: string } }>()(people.select((c) => labelled(c.name)));

people.where(func((x: number) => x * 2)(col("age")).gt(5));
people.select(func((x) => x.anything)(col("age")));
func((x: number) => x, { returns: "DECIMAL(10,2)" });
func((x: number) => x, { returns: DataType.int64() });
func(() => new Float32Array(3), { returns: DataType.embedding(DataType.float32(), 3) });
func(() => [1, 2, 3], { returns: DataType.embedding(DataType.float32(), 3) });
func(function (url: string) {
  return fetch(url, { signal: this.signal }).then((response) => response.text());
}, { returns: String });

// @ts-expect-error: a number is no String
func((x: number) => x, { returns: String });
// @ts-expect-error: nor is a promise of one
func((x: number) => Promise.resolve(x), { returns: String });
function* ones(): Generator<number> {
  yield 1;
}
// @ts-expect-error: nor are yielded ones
func(ones, { returns: String });
// @ts-expect-error: the items are wrong
func(() => ["a"], { returns: [Number] });
// @ts-expect-error: text is no list
func(() => "abc", { returns: [String] });
// @ts-expect-error: the member is wrong
func(() => ({ label: 1 }), { returns: Label });
// @ts-expect-error: no such option
func((x: number) => x, { retry: 1 });

// Batch functions.
const scale = udf((xs: Series<number>, by: number) => xs.toTypedArray().map((x) => x * by), {
  returns: Number,
});
hasRows<{ age: number }>()(people.select((c) => scale(c.age, 2)));
hasRows<{ age: number | null }>()(
  people.select((c) => scale.withOptions({ onError: "log" }).withConcurrency(2)(c.age, 2)),
);
hasRows<{ name: string; age: number }>()(people.groupBy("name").mapGroups((c) => scale(c.age, 2)));
hasRows<{ name: string; age: number[] }>()(people.groupBy("name").list("age"));
scale(ages, 2).byteLength;
people.select(udf((xs) => xs.toArray().map((x) => x + 1), { returns: Number })(col("age")));
people.select(udf(async (xs) => await xs.toArrow())(col("age")));
// @ts-expect-error: a column would arrive as a Series
scale(col("a"), col("b"));
// @ts-expect-error: the column holds text
people.select((c) => scale(c.name, 2));
// @ts-expect-error: a function has no init arguments
scale.withInitArgs(1);
// @ts-expect-error: one value is no batch
udf((xs: Series<number>) => xs.length, { returns: Number });
// @ts-expect-error: the values are wrong
udf((xs: Series<number>) => xs.toArray(), { returns: String });

// Classes.
class Greeter {
  constructor(readonly greeting: string) {}
  greet(name: string): string {
    return `${this.greeting} ${name}`;
  }
  call(names: Series<string>): string[] {
    return names.toArray().map((name) => this.greet(name));
  }
}
const greetAll = udf(Greeter, { returns: String });
hasRows<{ name: string }>()(people.select((c) => greetAll.withInitArgs("Hi")(c.name)));
// @ts-expect-error: the constructor takes text
greetAll.withInitArgs(1);
// @ts-expect-error: call gives text
udf(Greeter, { returns: Number });

const makeGreeter = cls(Greeter, {
  methods: { greet: { returns: String }, call: { returns: String, batch: true, onError: "null" } },
  concurrency: 2,
});
const greeter = makeGreeter("Hi");
is<string>()(greeter.greet("Ada"));
hasRows<{ name: string }>()(people.select((c) => greeter.greet(c.name)));
hasRows<{ name: string | null }>()(people.select((c) => greeter.call(c.name)));
// @ts-expect-error: the constructor takes text
makeGreeter();
// @ts-expect-error: the method takes text
people.select((c) => greeter.greet(c.age));
// @ts-expect-error: no such method
cls(Greeter, { methods: { great: { returns: String } } });
// @ts-expect-error: greet gives text
cls(Greeter, { methods: { greet: { returns: Number } } });

class SlowGreeter extends Greeter {
  async init(): Promise<void> {}
}
is<Promise<string>>()(cls(SlowGreeter, { methods: { greet: {} } })("Hi").greet("Ada"));

// Aggregates.
const longest = udaf({
  init: () => ({ text: "" }),
  update: (state, text: string) => text.length > state.text.length ? { text } : state,
  merge: (a, b) => b.text.length > a.text.length ? b : a,
  finish: (state) => state.text,
}, { returns: String });
is<string>()(longest(["a", "bb"]));
hasRows<{ age: number; name: string }>()(people.groupBy("age").agg((c) => longest(c.name)));
// @ts-expect-error: it takes text
people.agg((c) => longest(c.age));
const counting = { init: () => 0, update: (n: number) => n + 1, merge: Math.max };
// @ts-expect-error: finish gives a number
udaf({ ...counting, finish: (n: number) => n }, { returns: String });
