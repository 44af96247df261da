import { test } from "node:test";
import fc from "fast-check";
import {
  COMPRESS_SNAPPY,
  EXPAND_SNAPPY,
  SNAPPY_TABLE_BYTES,
  snappyBound,
} from "../../src/io/formats/parquet/snappy.ts";
import { Kernels, Region, Workspace } from "../../src/io/wasm/workspace.ts";
import { assert, assertEquals, assertThrows } from "../support/assert.ts";

const compiled = (source) => new Workspace(new Kernels(source)).run;

test("kernels: operators and statements mean what they mean in JS", () => {
  const source = `function f(a, b) {
    let total = a + b * 3 >> 2 ^ (a & 255) << 3 | b >>> 28;
    for (let i = 0; i < 9; i++, total--) {
      if (i == (a & 7) || i > 3 && b < 0) continue;
      else if (i >= (b & 15)) break;
      let a2 = -i;
      while (a2 != 0) a2++;
      total ^= !a2 ? i : b;
    }
    return a < b == b > a ? total : 0;
  }`;
  const [ours, theirs] = [compiled(source).f, new Function(`${source}; return f;`)()];
  fc.assert(
    fc.property(fc.integer(), fc.integer(), (a, b) => assertEquals(ours(a, b), theirs(a, b) | 0)),
    { seed: 6 },
  );
  assertThrows(() => compiled("function f(a) { return a + 1n; }"), Error, "a misused +");
  assertThrows(() => compiled("function f(a) { { let b = 1; } return b; }"), Error, "unknown name");
});

test("kernels: Snappy gives back its input, within its bound", () => {
  const kernels = new Kernels(EXPAND_SNAPPY + COMPRESS_SNAPPY);
  const part = fc.tuple(
    fc.uint8Array({ minLength: 1, maxLength: 80 }),
    fc.constantFrom(1, 1, 2, 9, 900),
  );
  fc.assert(
    fc.property(fc.array(part), (parts) => {
      const bytes = Uint8Array.from(
        parts.flatMap(([some, times]) => Array(times).fill([...some]).flat()),
      );
      const space = new Workspace(kernels);
      const [from, { length }] = [new Region(space).put(bytes), bytes];
      const [packed, table, to] = [snappyBound(length), SNAPPY_TABLE_BYTES, length + 16].map((
        size,
      ) => space.allocate(size));
      const end = space.run.compressSnappy(from, from + length, packed, table);
      assert(end - packed <= snappyBound(length));
      assertEquals(space.run.expandSnappy(packed, end, to, to + length), 1);
      assertEquals(space.bytes.slice(to, to + length), bytes);
      assertEquals(space.run.expandSnappy(packed, end, to, to + length + 1), 0);
      space.release();
    }),
    { seed: 6 },
  );
});
