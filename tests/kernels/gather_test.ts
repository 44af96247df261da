import { test } from "node:test";
import fc from "fast-check";
import { copyArray } from "../../src/columns/copy_array.ts";
import { gatherBits } from "../../src/columns/gather.ts";
import {
  columnFromValues,
  copyColumn,
  dictionaryColumn,
  getBit,
  HEAP,
  readValues,
  residentView,
  takeColumn,
} from "../../src/columns/mod.ts";
import { withScratch } from "../../src/kernels/mod.ts";
import { STRING } from "../../src/types/mod.ts";
import { assert, assertEquals } from "../support/assert.ts";

test("gather: bits come from the listed rows, near or far, and -1 gives a clear one", () => {
  const rowsFrom = (min, max) => fc.array(fc.integer({ min, max }), { maxLength: 70, size: "max" });
  const bitmaps = fc.option(fc.uint8Array({ minLength: 5000, maxLength: 5000 }));
  const parts = fc.tuple(rowsFrom(0, 127), rowsFrom(-1, 3), rowsFrom(0, 39_999));
  fc.assert(
    fc.property(bitmaps, parts, (bitmap, parts) =>
      withScratch((arena) => {
        const rows = parts.flat();
        const bits = gatherBits(
          bitmap && residentView(bitmap, arena),
          Int32Array.from(rows),
          arena,
        );
        const expected = rows.map((row) => row >= 0 && (!bitmap || getBit(bitmap, row)));
        assertEquals(rows.map((_, i) => getBit(bits, i)), expected);
      })),
    { seed: 6, numRuns: 60 },
  );
});

test("gather: a dictionary column reads, copies, spreads and clones as its rows", () => {
  const texts = fc.array(fc.string({ unit: "binary" }), { minLength: 1, maxLength: 30 });
  fc.assert(
    fc.property(texts, fc.array(fc.nat()), (texts, picks) => {
      const codes = Int32Array.from(picks, (pick) => pick % texts.length);
      const entries = columnFromValues(texts, "entries", STRING);
      for (
        const use of [
          (c) => c,
          (c) => copyColumn(c, HEAP),
          (c) => ({ ...c }),
          structuredClone,
        ]
      ) {
        const column = use(dictionaryColumn({ entries, codes }, null, HEAP));
        assertEquals(readValues(column), Array.from(codes, (code) => texts[code]));
      }
    }),
    { seed: 6, numRuns: 50 },
  );
});

test("gather: text of any length comes from the listed rows, and -1 gives null", () => {
  const texts = fc.constantFrom(0, 16, 17, 32, 33).chain((maxLength) =>
    fc.array(fc.string({ maxLength, size: "max" }), { minLength: 1, maxLength: 6 })
  );
  fc.assert(
    fc.property(
      texts,
      fc.array(fc.nat(), { maxLength: 60, size: "max" }),
      (texts, picks) =>
        withScratch((arena) => {
          const rows = Int32Array.from(picks, (pick) => pick % (texts.length + 1) - 1);
          const taken = takeColumn(columnFromValues(texts, "texts", STRING), rows, arena, true);
          assertEquals(readValues(taken), Array.from(rows, (row) => texts[row] ?? null));
        }),
    ),
    { seed: 6, numRuns: 200 },
  );
});

test("gather: arrays are copied exactly between any memories, however they are aligned", () => {
  const length = 70_001;
  withScratch((arena) => {
    const makers = [ArrayBuffer, SharedArrayBuffer].map((Kind) => () =>
      new Uint8Array(new Kind(length + 9))
    );
    makers.push(() => arena.array(Uint8Array, length + 9));
    for (const [i, makeSource] of makers.entries()) {
      const source = makeSource().subarray(i, i + length);
      source.forEach((_, at) => source[at] = at % 251 + 1);
      for (const target of makers.map((make) => make())) {
        copyArray(source, target, 5);
        assert(target.every((byte, at) => byte === (source[at - 5] ?? 0)));
      }
    }
  });
});
