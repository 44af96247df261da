// Checked by the compiler and never run. Each line that expects an error fails the check without one.

import { col, type DataFrame, type Expression, interval, list, rank, struct } from "../../mod.ts";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true
  : false;
declare function gives<Expected>(): <Actual>(
  expression: { readonly "~types": { readonly value: Actual } },
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void;
declare const people: DataFrame<{
  name: string;
  nick: string | null;
  age: number;
  born: Date;
  tags: string[];
  home: { city: string; zip: number | null } | null;
  votes: Map<string, number>;
  face: Float32Array;
}>;

people.select((c) => {
  gives<string>()(c.name.str.upper());
  gives<number | null>()(c.nick.str.length());
  gives<boolean | null>()(c.name.str.contains(c.nick));
  gives<string | null>()(c.name.str.split(" ").list.get(0).str.slice(1));
  gives<number[]>()(c.tags.list.map((tag) => tag.str.length()));
  gives<string | null>()(c.home.struct.get("city"));
  gives<number | null>()(c.votes.map.get("a"));
  gives<number>()(c.face.vector.cosineDistance([1, 2]));
  gives<Date>()(c.born.add(interval({ days: c.age })));
  gives<number>()(c.born.sub(new Date()).dt.totalDays());
  gives<number>()(c.born.dt.time().dt.hour());
  gives<{ a: number; b: string }>()(struct({ a: c.age, b: "x" }));
  gives<{ age: number; name: string }>()(struct(c.age, c.name));
  gives<number[]>()(list(c.age, 1));
  gives<number[]>()(c.age.quantile([0.1, 0.9]));
  gives<number>()(rank().over({ orderBy: c.age }));
  gives<string>()(c.age.apply((age) => age.toFixed(1), { returns: String }));
  gives<{ a: number } | null>()(c.name.json.decode({ a: Number }));

  // @ts-expect-error: a number is no text
  c.age.str.upper();
  // @ts-expect-error: nor a date
  c.age.dt.year();
  // @ts-expect-error: text is no list
  c.name.list.length();
  // @ts-expect-error: nor a number
  c.name.sqrt();
  // @ts-expect-error: there is no such member
  c.home.struct.get("town");
  // @ts-expect-error: the items are text
  c.tags.list.contains(1);
  // @ts-expect-error: and so is what the callback gets
  c.tags.list.map((tag) => tag.round());
  // @ts-expect-error: text is no vector
  c.tags.vector.norm();
  // @ts-expect-error: a count is a number
  c.name.str.left("1");
  // @ts-expect-error: two dates have no sum
  c.born.add(c.born);

  const wider: Expression<number | null> = c.age;
  return wider;
});

// Every use of an untyped column compiles.
const x = col("x");
x.str.upper().str.length().sqrt();
x.dt.year().add(x.dt.totalDays());
x.list.map((item) => item.struct.get("a").str.lower()).list.get(0).str.length();
x.list.get(0).list.sum().add(1);
x.map.get(1).str.upper();
x.add(interval({ days: 1 })).sub(new Date()).dt.totalHours();
x.vector.normalize().vector.dotProduct(x);
x.binary.length();
x.json.get("a");
