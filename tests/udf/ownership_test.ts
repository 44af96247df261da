// Batches lie in a shared heap that is reused. Nothing that a user is handed may point into it.

import { test } from "node:test";
import { col, DataType, fromColumns, func, udaf, udf } from "../../mod.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { sessionWith } from "../support/settings.ts";
import { upTo, valuesOf } from "./helpers.ts";

const ROWS = upTo(6000);
const KEPT = ROWS.filter((i) => i % 3 !== 0);
const [n, bytes, vector] = [col("n"), col("bytes"), col("vector")];

/** Its columns have been through kernels. */
const filtered = () =>
  fromColumns({
    n: Float64Array.from(ROWS),
    text: ROWS.map((i) => `t${i % 5}`),
    bytes: ROWS.map((i) => Uint8Array.of(i % 7, 1)),
    vector: ROWS.map((i) => Float32Array.of(i, 1)),
  }, { schema: { vector: DataType.embedding(DataType.float32(), 2) } }).filter(n.mod(3).ne(0));

const isPrivate = (array) => array.buffer instanceof ArrayBuffer;

test("a series outlives its call, and may be written to or given away", async () => {
  using _ = sessionWith({ batchSize: 2500 });
  const kept = [];
  const keep = udf(async (numbers, texts) => {
    kept.push(texts);
    const array = numbers.toTypedArray();
    assert(isPrivate(array) && isPrivate(numbers.toArrow().data[0].values));
    await crypto.subtle.digest("SHA-256", array);
    const results = array.slice();
    array.fill(-1);
    structuredClone(array, { transfer: [array.buffer] });
    return results;
  }, { returns: Number, concurrency: 1 });
  for (const frame of [filtered(), await filtered().collect()]) {
    kept.length = 0;
    assertEquals(await frame.select({ n, m: keep(n, col("text")) }).toColumns(), {
      n: KEPT,
      m: KEPT,
    });
    await filtered().select(col("text").max(), n.mul(2).sum()).toRows();
    assertEquals(kept.flatMap((texts) => texts.toArray()), KEPT.map((i) => `t${i % 5}`));
  }
});

test("arrays that are given to functions, or that end a query, are the user's own", async () => {
  const owns = (...arrays) =>
    arrays.every((a) => isPrivate(a) && a.byteLength === a.buffer.byteLength);
  const returns = Boolean;
  const functions = [
    func(owns, { returns }),
    func(function* (a, b) {
      yield owns(a, b);
    }, { returns }),
    udf((a, b) => a.toArray().map((one, i) => owns(one, b.get(i))), { returns }),
    udaf({ init: () => true, update: (all, a, b) => all && owns(a, b), merge: (a, b) => a && b }, {
      returns,
    }),
  ];
  for (const fn of functions) {
    assertEquals(new Set(await valuesOf(filtered(), fn(bytes, vector))), new Set([true]));
  }
  assert((await filtered().toRows()).every((row) => owns(row.bytes, row.vector)));
  assert(isPrivate((await filtered().select(n.add(1)).toSeries("n")).toTypedArray()));
  const { batches } = await filtered().select(n.add(1)).toArrow();
  assert(batches.every((batch) => isPrivate(batch.getChildAt(0).data[0].values)));
});
