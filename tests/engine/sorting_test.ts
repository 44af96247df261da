import { Buffer } from "node:buffer";
import { test } from "node:test";
import fc from "fast-check";
import { col, DataType, fromColumns, fromRows, range } from "../../mod.ts";
import { columnFromValues, dictionaryColumn, HEAP, takeBatch } from "../../src/columns/mod.ts";
import { keysOf } from "../../src/exec/sorting/sort_keys.ts";
import { placesAmong, sortedRows } from "../../src/exec/sorting/sorted_rows.ts";
import { TopN } from "../../src/exec/sorting/top_n.ts";
import { withScratch } from "../../src/kernels/mod.ts";
import { assertEquals } from "../support/assert.ts";
import { sessionWith } from "../support/settings.ts";
import { randomSource } from "./random/tables.ts";

const byValue = (a, b) => a < b ? -1 : a > b ? 1 : 0;
const nanLast = (a, b) => Number.isNaN(a) - Number.isNaN(b) || byValue(a, b);
const afterPrefix = fc.tuple(
  fc.nat(40),
  fc.array(fc.constantFrom(0, 1, 127, 128, 255), { maxLength: 18 }),
).map(([shared, rest]) => Uint8Array.from([...Array(shared & ~7).fill(97), ...rest]));

/** A type, its values, and their order. */
const KINDS = [
  [{ kind: "bool" }, fc.boolean(), byValue],
  [{ kind: "int8" }, fc.integer({ min: -128, max: 127 }), byValue],
  [{ kind: "uint16" }, fc.nat(65535), byValue],
  [{ kind: "int32" }, fc.integer(), byValue],
  [{ kind: "int64" }, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), byValue],
  [{ kind: "int64" }, fc.bigInt(-50n, 50n).map((n) => n << 20n), byValue],
  [{ kind: "uint64" }, fc.bigInt(0n, 2n ** 64n - 1n), byValue],
  [{ kind: "decimal128", precision: 38, scale: 0 }, fc.bigInt(-(2n ** 70n), 2n ** 70n), byValue],
  [{ kind: "float32" }, fc.float(), nanLast],
  [
    { kind: "float64" },
    fc.oneof(fc.double(), fc.constantFrom(0, -0, NaN, -NaN, Infinity)),
    nanLast,
  ],
  [{ kind: "binary" }, afterPrefix, Buffer.compare],
  [{ kind: "binary" }, afterPrefix, Buffer.compare],
  [
    { kind: "fixedSizeBinary", size: 9 },
    fc.uint8Array({ minLength: 9, maxLength: 9, max: 1 }),
    Buffer.compare,
  ],
];

const anyKey = fc.constantFrom(...KINDS).chain(([type, value, compare]) =>
  fc.record({
    type: fc.constant(type),
    compare: fc.constant(compare),
    entries: fc.constantFrom(3, 150).chain((maxLength) =>
      fc.array(value, { minLength: 1, maxLength, size: "max" })
    ),
    nullShare: fc.constantFrom(0, 0, 0.2, 0.99),
    isDictionary: fc.boolean(),
    desc: fc.boolean(),
    nullsFirst: fc.boolean(),
  })
);

/** Key columns whose rows are drawn from each key's entries, and the order that they should have. */
const anyTable = fc.tuple(
  fc.array(anyKey, { minLength: 1, maxLength: 4 }),
  fc.constantFrom(1, 3, 20, 64, 65, 300, 3000),
  fc.nat(),
).map(([keys, length, seed]) => {
  const random = randomSource(seed);
  const drawn = keys.map(({ type, entries, nullShare, isDictionary }) => {
    const codes = Int32Array.from({ length }, () => random.below(entries.length));
    const values = Array.from(codes, (code) => random.chance(nullShare) ? null : entries[code]);
    const flat = columnFromValues(values, "key", type);
    const dictionary = { entries: columnFromValues(entries, "entries", type), codes };
    return {
      values,
      column: isDictionary ? dictionaryColumn(dictionary, flat.validity, HEAP) : flat,
    };
  });
  const compare = (a, b) =>
    keys.reduce((order, { compare, desc, nullsFirst }, i) => {
      const [x, y] = [drawn[i].values[a], drawn[i].values[b]];
      if (order !== 0) return order;
      if (x === null || y === null) return ((x === null) - (y === null)) * (nullsFirst ? -1 : 1);
      return compare(x, y) * (desc ? -1 : 1);
    }, 0);
  const rows = Array.from({ length }, (_, row) => row);
  return {
    batch: { length, columns: drawn.map(({ column }) => column) },
    orders: keys.map(({ desc, nullsFirst }, column) => ({ column, desc, nullsFirst })),
    rows,
    compare,
    expected: rows.toSorted(compare),
  };
});

test("rows sort stably by any keys, all of them or only the first", () => {
  const holds = ({ batch, orders, expected }, limit) =>
    withScratch((memory) => {
      assertEquals([...sortedRows(batch, orders, memory).rows], expected);
      assertEquals([...sortedRows(batch, orders, memory, limit).rows], expected.slice(0, limit));
    });
  fc.assert(fc.property(anyTable, fc.integer({ min: 1, max: 100 }), holds), {
    seed: 1,
    numRuns: 200,
  });
});

test("a top-N's candidates are the first of the rows before its bound", () => {
  const holds = ({ batch, orders, expected, compare }, limit) =>
    withScratch((memory) => {
      const top = new TopN(orders, limit);
      top.add(batch, top.candidates(keysOf(batch, orders), memory));
      if (batch.length < limit) return assertEquals(top.bound, null);
      const before = expected.filter((row) => compare(row, expected[limit - 1]) < 0);
      assertEquals([...top.candidates(batch, memory)], before.sort(byValue));
    });
  fc.assert(fc.property(anyTable, fc.integer({ min: 1, max: 300 }), holds), {
    seed: 2,
    numRuns: 300,
  });
});

test("a row's place among sorted rows counts those before it, or also its equals", () => {
  const holds = ({ batch, orders, expected, rows, compare }) =>
    withScratch((memory) => {
      const some = expected.filter((_, i) => i % 50 === 0);
      const sorted = takeBatch(batch, Int32Array.from(some), HEAP);
      for (const [counted, below] of [["before", 0], ["through", 1]]) {
        const places = rows.map((row) =>
          some.filter((other) => compare(other, row) < below).length
        );
        assertEquals([...placesAmong(sorted, batch, orders, counted, memory)], places);
      }
    });
  fc.assert(fc.property(anyTable, holds), { seed: 3, numRuns: 40 });
});

test("equal rows keep their order through many runs, spilled or not, and in a top-N", async () => {
  const length = 30_000;
  const ids = Array.from({ length }, (_, id) => id);
  const expected = ids.toSorted((a, b) => b * 7 % 11 - a * 7 % 11);
  const rising = range(length).sort(col("id").floorDiv(7), { desc: true }).limit(9);
  const latest = ids.toSorted((a, b) => Math.floor(b / 7) - Math.floor(a / 7)).slice(0, 9);
  const sorted = range(length).sort(col("id").mul(7).mod(11), { desc: true });
  for (const memoryLimit of [400_000, 4_000_000]) {
    using _ = sessionWith({ threads: 2, forceWorkers: true, batchSize: 500, memoryLimit });
    assertEquals((await sorted.toColumns()).id, expected);
    assertEquals((await sorted.limit(3000).toColumns()).id, expected.slice(0, 3000));
    assertEquals((await rising.toColumns()).id, latest);
  }
});

test("zeros of either sign are equal in a sort, and keep their signs", async () => {
  const x = Array.from({ length: 200 }, (_, i) => [NaN, -0, 0, -1][i % 4]);
  const frame = fromColumns({ x }, { schema: { x: DataType.float64() } });
  const expected = [-1, 0, NaN].flatMap((value) => x.filter((one) => [value].includes(one)));
  assertEquals((await frame.sort("x").toColumns()).x, expected);
});

test("text that differs only ever deeper is sorted without recursion", async () => {
  const texts = Array.from({ length: 1500 }, (_, i) => "a".repeat(8 * i) + "b");
  const { text } = await fromColumns({ text: texts }).sort("text").toColumns();
  assertEquals(text, texts.toReversed());
});

test("a collected frame's repetitive text sorts as text, as a key or carried along", async () => {
  const texts = ["pear", "", null, "apple", "é", "a text too long to be kept in one cell", "Z"];
  const rows = Array.from(
    { length: 60_000 },
    (_, id) => ({ id, a: texts[id * 3 % 7], b: `b${id % 13}` }),
  );
  const frame = await fromRows(rows).collect();
  const byText = (x, y) => (y === null) - (x === null) || byValue(y, x);
  const expected = rows.toSorted((x, y) => byText(x.a, y.a));
  using _ = sessionWith({
    threads: 2,
    forceWorkers: true,
    batchSize: 2000,
    memoryLimit: 8_000_000,
  });
  assertEquals(await frame.sort("a", { desc: true }).toRows(), expected);
  const filtered = frame.where(col("b").ne("b3")).withColumn("again", col("a")).sort("a", {
    desc: true,
  });
  assertEquals(
    await filtered.toRows(),
    expected.filter(({ b }) => b !== "b3").map((row) => ({ ...row, again: row.a })),
  );
});
