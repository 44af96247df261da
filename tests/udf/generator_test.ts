import { test } from "node:test";
import { col, currentSignal, fromColumns, func, RetryAfter } from "../../mod.ts";
import { assert, assertEquals, assertRejects } from "../support/assert.ts";
import { sessionWith } from "../support/settings.ts";
import { aborted, failureOf, gauge, numbers, sleep, upTo, valuesOf } from "./helpers.ts";

const x = col("x");
const returns = Number;

const KINDS = {
  sync: (generator) => generator,
  async: (generator) =>
    async function* (...args) {
      yield* generator(...args);
    },
};

for (const [kind, as] of Object.entries(KINDS)) {
  const countTo = (options = {}) =>
    func(
      as(function* (n) {
        yield* upTo(n);
      }),
      { returns, ...options },
    );

  test(`${kind}: each value gives a row, and a row with none is kept or dropped`, async () => {
    using _ = sessionWith({ batchSize: 2 });
    const frame = fromColumns({ x: [2, 0, null, 3] });
    assertEquals(await frame.withColumn("y", countTo()(x)).toColumns(), {
      x: [2, 2, 0, null, 3, 3, 3],
      y: [0, 1, null, null, 0, 1, 2],
    });
    assertEquals(await valuesOf(frame, countTo({ empty: "drop" })(x)), [0, 1, 0, 1, 2]);
    assertEquals(await valuesOf(fromColumns({ x: [600, 700] }), countTo()(x)), [
      ...upTo(600),
      ...upTo(700),
    ]);
  });

  test(`${kind}: a limit stops an endless generator at once and runs its finally`, async () => {
    const events = [];
    const endless = func(
      as(function* (n) {
        try {
          for (let i = 0;; i++) yield (events.push(`${n}:${i}`), i);
        } finally {
          events.push("end");
        }
      }),
      { returns },
    );
    assertEquals(await numbers(9).select(endless(x)).limit(5).toColumns(), { x: upTo(5) });
    assertEquals(events, ["0:0", "0:1", "0:2", "0:3", "0:4", "end"]);
  });

  test(`${kind}: values are pulled only a little ahead, and all begun are ended`, async () => {
    using _ = sessionWith({ batchSize: 100 });
    let [made, read, open] = [0, 0, 0];
    const endless = func(
      as(function* () {
        try {
          for (open++;;) yield made++;
        } finally {
          open--;
        }
      }),
      { returns, concurrency: 2 },
    );
    for await (const _row of numbers(9).select(endless(x))) {
      assert(made - read < 700, `${made} made, ${read} read`);
      if (++read === 5000) break;
    }
    assertEquals(open, 0);
  });

  test(`${kind}: two in one select are zipped, and unequal lengths are an error`, async () => {
    const letters = func(function* letters(n) {
      yield* "abc".slice(0, n);
    }, { returns: String });
    const zip = (n) =>
      fromColumns({ x: [1, n] }).select({ a: letters(x), b: countTo()(x) }).toColumns();
    assertEquals(await zip(2), { a: ["a", "a", "b"], b: [0, 0, 1] });
    await failureOf(zip(4), "more values than letters");
  });

  test(`${kind}: only a row that has yielded nothing is retried, and onError ends a row`, async () => {
    const make = (options) => {
      const tries = [0, 0, 0];
      return func(
        as(function* (n) {
          if (n === 0 && options.retries && tries[n]++ === 0) throw new RetryAfter(1);
          yield n;
          if (n === 1) throw new Error("broken");
          yield n === 2 ? "text" : n;
        }),
        { returns, name: "pages", ...options },
      )(x);
    };
    const error = await failureOf(
      valuesOf(numbers(2), make({ retries: 3 })),
      "pages(1) threw: broken.",
    );
    assertEquals(error.cause.message, "broken");
    for (const retries of [0, 1]) {
      assertEquals(await valuesOf(numbers(3), make({ retries, onError: "null" })), [
        0,
        0,
        1,
        null,
        2,
        null,
      ]);
    }
    await failureOf(valuesOf(fromColumns({ x: [2] }), make({})), "pages(2) gave a wrong result");
  });
}

test("async generators of several rows run side by side, in order", async () => {
  const seen = gauge(5);
  const pages = func(async function* (n) {
    for (const page of [0, 1]) yield await seen.during(() => sleep(n % 3).then(() => 2 * n + page));
  }, { returns, concurrency: 5 });
  assertEquals(await valuesOf(numbers(20), pages(x)), upTo(40));
  assertEquals(seen.most, 5);
});

test("a stuck async generator gives what it has, and can time out or be cancelled", async () => {
  const stuck = (options) =>
    func(async function* stuck() {
      yield* [1, 2, 3, 4];
      await aborted(currentSignal());
    }, { returns, ...options })(x);
  const got = [];
  for await (const row of numbers(1).select(stuck())) if (got.push(row.x) === 4) break;
  await failureOf(valuesOf(numbers(1), stuck({ timeoutMs: 10 })), "stuck(0) timed out");
  const error = await assertRejects(() =>
    valuesOf(numbers(1), stuck(), { signal: AbortSignal.timeout(10) })
  );
  assertEquals(error.name, "TimeoutError");
});
