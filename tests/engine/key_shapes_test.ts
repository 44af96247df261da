// Tables large enough for each way of finding a key, against DuckDB.
import { test } from "node:test";
import { sql } from "../../mod.ts";
import { duckLines, openOracle, weftLines } from "../sql/oracle.ts";
import { assertEquals } from "../support/assert.ts";
import { sessionWith } from "../support/settings.ts";

async function assertAsDuckDb(texts) {
  const duck = await openOracle();
  for (const text of texts) {
    const expected = await duckLines(duck, text);
    for (const settings of [{ threads: 1, batchSize: 1000 }, { threads: 2 }]) {
      using _ = sessionWith(settings);
      assertEquals(await weftLines(await sql(text)), expected, text);
    }
  }
  duck.closeSync();
}

test("joins find integer keys that lie close, sparse or far apart", () =>
  assertAsDuckDb(
    [[1, 0], [3, -4000], [97, -100_000], [500, 2 ** 31 - 1_500_001], [97, -(2 ** 31)], [9973, 0]]
      .map(([gap, least]) =>
        `select count(*), count(h.place), sum(h.place * p.range) from range(-50, 9000) p left join (
           select range as place, case when range % 11 > 0 then range % 3000 * ${gap} + ${least} end as k
           from range(4000)) h on h.k = cast((p.range - p.range % 3) / 3 as bigint) * ${gap} + p.range % 3 + ${least}`
      ),
  ));

test("groups are right for keys that are few or many, in runs or not, short or long", () => {
  const numbers = ["range % 70", "range % 30011", "range - range % 4", "range * 7919 % 290000"];
  const shapes = [
    (number) => number,
    (number) => `(${number}) * 1000003`,
    (number) => `case when range % 13 > 0 then cast(${number} as varchar) end`,
    (number) => `repeat('x', cast((${number}) % 60 as int)) || cast(${number} as varchar)`,
  ];
  return assertAsDuckDb(
    numbers.flatMap((number) =>
      shapes.map((shape) =>
        `select count(*), count(distinct k), sum(n * total), sum(head), sum(tail) from (
         select k, count(*) as n, sum(range) as total, min(range) as head, max(range) as tail
         from (select range, ${
          shape(number)
        } as k from range(300000) where range % 5 <> 1) group by k)`
      )
    ),
  );
});

test("a group's first and last rows are those of the input, whichever pass finds it", async () => {
  using _ = sessionWith({ batchSize: 500 });
  const rows =
    `select range, 'key' || cast(range * range % 1999 as varchar) as k from range(40000)`;
  const wrong = await sql(
    `select k from (${rows}) group by k having first(range) <> min(range) or last(range) <> max(range)`,
  );
  assertEquals(await wrong.toRows(), []);
});
