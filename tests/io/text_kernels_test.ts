import { test } from "node:test";
import fc from "fast-check";
import { searchFar } from "../../src/io/formats/csv/cutter.ts";
import { QUOTE_OFFSET, READS_MICROS, READS_TEXTS } from "../../src/kernels/constants/csv.ts";
import { SLACK_BYTES, withScratch } from "../../src/kernels/mod.ts";
import { assert, assertEquals } from "../support/assert.ts";

test("text kernels: a byte is found on either side of a window's end", () => {
  for (const length of [0, 1, 31, 32, 32_767, 32_768, 32_769, 65_536]) {
    assertEquals(searchFar(new Uint8Array(length + 40).fill(34, length), 34), length);
    assertEquals(searchFar(new Uint8Array(length), 34), length);
  }
});

test("text kernels: on any text, cells lie inside it and only the given buffers are written", () => {
  const pieces = fc.constantFrom(
    ...'",,\n\r \\-.:0Z\t',
    "17",
    "2024-01-02",
    " 10:00:00",
    "x".repeat(40),
  );
  const ROWS = 8;
  const GUARD = 0xa5;
  fc.assert(
    fc.property(
      fc.array(pieces, { maxLength: 40 }),
      fc.integer({ min: 1, max: 3 }),
      (parts, width) =>
        withScratch((arena) => {
          const guarded = [];
          const buffer = (sizeBytes, fill = 0) => {
            const bytes = arena.output(Uint8Array, sizeBytes + 2 * SLACK_BYTES).fill(GUARD);
            guarded.push(bytes.subarray(sizeBytes + SLACK_BYTES));
            return bytes.fill(fill, 0, sizeBytes).byteOffset;
          };
          const bytes = new TextEncoder().encode(parts.join(""));
          const text = buffer(bytes.length + 1, 10);
          arena.heap.bytes.set(bytes, text);
          const [end, count] = [text + bytes.length, ROWS * (width + 1) + 1];
          const cells = buffer(4 * count);
          const rows = arena.kernels.findCsvCells(text, end, ROWS, width, cells, 44, 34, 92, -1);
          const starts = arena.heap.view(Uint32Array, cells, rows * (width + 1) + 1);
          assert(starts.every((at, i) => at >= (starts[i - 1] ?? text) && at <= end + 2));
          for (let kind = READS_TEXTS; kind <= READS_MICROS; kind++) {
            const places = [buffer(160), buffer(1), buffer(8 * ROWS)];
            arena.heap.bytes[places[0] + QUOTE_OFFSET] = 34;
            const step = 4 * (width + 1);
            const done = arena.kernels.readCsvColumn(
              kind,
              cells,
              step,
              0,
              rows,
              ...places,
              46,
              buffer(20),
              20,
            );
            assert(done >= 0 && done <= rows);
          }
          assert(guarded.every((guard) => guard.every((byte) => byte === GUARD)));
        }),
    ),
    { seed: 6, numRuns: 1000 },
  );
});
