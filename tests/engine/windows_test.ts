// Windows over more rows than one chunk has, and at the ends of their keys' types.
import { test } from "node:test";
import { sql } from "../../mod.ts";
import { assertEquals } from "../support/assert.ts";
import { duckRows } from "../support/duckdb.ts";
import { sessionWith } from "../support/settings.ts";

const ROWS = `(select id, id * 7919 % 1009 as k, case when id % 13 > 0 then id * 31 % 500 end as v,
  case when id % 10 = 0 then id % 7000 else 0 end as p from range(80000) r(id)) t`;

/** Each call's sum, weighted by row so that a result at the wrong row shows. */
function digest(calls, partition) {
  const windowed = calls.map((call, i) => `${call.replace("(@", `(${partition} `)} as c${i}`);
  const sums = calls.map((_, i) => `cast(sum(c${i} * (id % 97 + 1)) as bigint) as s${i}`);
  return `select ${sums} from (select id, ${windowed} from ${ROWS}) w`;
}

const CALLS = [
  "row_number() over (@order by k, id)",
  "ntile(7) over (@order by k, id)",
  "lag(v, 3) over (@order by k, id)",
  "lead(v, 66000, k) over (@order by k, id)",
  "lag(5, 2, -1) over (@order by k, id)",
  "nth_value(v, 3) over (@order by k, id rows between 4 preceding and 1 following)",
  "sum(v) over (@order by k, id rows between 100 preceding and 2 preceding)",
  "min(v) over (@order by k, id rows between 1 following and 20 following)",
  "max(v) over (@order by k, id rows between 5000 preceding and 9000 following)",
  "sum(v) over (@order by k, id rows between unbounded preceding and 3 preceding)",
  "sum(v) over (@order by k, id rows between 2 following and unbounded following)",
  "length(max(repeat('x', 20 + k % 30)) over (@order by k, id rows between 90 preceding and current row))",
  "rank() over (@order by v nulls first)",
  "dense_rank() over (@order by v nulls first)",
  "floor(percent_rank() over (@order by v nulls first) * 1024)",
  "floor(cume_dist() over (@order by v nulls first) * 1024)",
  "sum(k) over (@order by v nulls first)",
  "count(*) over (@order by v nulls first range between 3 preceding and 2 following)",
  "max(v) over (@)",
  "count(v) over (@)",
  "sum(2) over (@)",
];

test("windows over one huge partition, or a huge one among tiny ones, agree with DuckDB", async () => {
  for (const [partition, memoryLimit] of [["", undefined], ["partition by p", 30_000_000]]) {
    using _ = sessionWith({ threads: 2, forceWorkers: true, memoryLimit });
    const query = digest(CALLS, partition);
    assertEquals(await (await sql(query)).toRows(), await duckRows(query), partition);
  }
});

test("a range reaches past the ends of its key's type without wrapping", async () => {
  const ends = {
    tinyint: [-128n, 127n],
    bigint: [-(2n ** 63n), 2n ** 63n - 1n],
    ubigint: [0n, 2n ** 64n - 1n],
    "decimal(38,0)": [1n - 10n ** 38n, 10n ** 38n - 1n],
  };
  const frames = [[-2, 1], [1, 3], [-3, -1], [-1e15, 1e15]];
  const bound = (offset) => `${Math.abs(offset)} ${offset < 0 ? "preceding" : "following"}`;
  for (const [type, [least, most]] of Object.entries(ends)) {
    const keys = [least, least + 1n, least + 3n, most - 3n, most - 1n, most];
    if (type.startsWith("decimal")) keys.push(2n ** 64n - 1n, 2n ** 64n, -1n, 0n);
    const values = keys.map((key, i) => `(${i}, cast('${key}' as ${type}))`);
    for (const [direction, sign] of [["asc", 1n], ["desc", -1n]]) {
      const calls = frames.map(([from, to], i) =>
        `count(*) over (order by k ${direction} range between ${bound(from)} and ${
          bound(to)
        }) c${i}`
      );
      const rows = await (await sql(`select ${calls} from (values ${values}) t(i, k) order by i`))
        .toRows();
      const expected = keys.map((key) =>
        frames.map(([from, to]) =>
          keys.map((other) => (other - key) * sign).filter((gap) => gap >= from && gap <= to).length
        )
      );
      assertEquals(rows.map(Object.values), expected, `${type} ${direction}`);
    }
  }
});

test("aggregates of whole partitions agree with DuckDB, also once the table is full", async () => {
  const query = digest(
    ["sum(v) over (@)", "length(min(repeat('y', k % 40)) over (@))"],
    "partition by p, k % 3",
  );
  const expected = await duckRows(query);
  for (const memoryLimit of [undefined, 1_500_000]) {
    using _ = sessionWith({ batchSize: 5000, memoryLimit });
    assertEquals(await (await sql(query)).toRows(), expected);
  }
});

test("each partition's first rows are those that a whole window gives", async () => {
  const keys = [
    "v",
    "v desc",
    "v nulls first",
    "k % 3",
    "cast(v as double) / 7",
    "'some text ' || v",
  ]
    .concat(["cast(v - 250 as decimal(38,0)) * 100000000000000000 desc", "k % 3, v"]);
  using _ = sessionWith({ threads: 2, forceWorkers: true, batchSize: 1000 });
  for (const key of keys) {
    const order = key.includes("desc") ? `${key} nulls first` : key;
    // Weft numbers equal rows in the order of the input, which DuckDB must be told.
    for (const [call, ties, limit] of [["row_number()", ", id", 3], ["rank()", "", 70]]) {
      const query = (more) =>
        `select count(*) as n, sum(id * place) as total from (
          select id, ${call} over (partition by k % 40 order by ${order}${more}) as place
          from ${ROWS} where id < 20000) w where place <= ${limit}`;
      assertEquals(await (await sql(query(""))).toRows(), await duckRows(query(ties)), query(""));
    }
  }
});
