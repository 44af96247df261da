import { isUtf8 } from "node:buffer";
import { test } from "node:test";
import fc from "fast-check";
import { RunReader } from "../../src/io/formats/parquet/runs.ts";
import { snappyBound } from "../../src/io/formats/parquet/writing/chunks.ts";
import {
  SNAPPY_STATE_BYTES,
  SNAPPY_TABLE_BITS,
  SNAPPY_TAGS_BYTES,
} from "../../src/kernels/constants/parquet.ts";
import { withScratch } from "../../src/kernels/mod.ts";
import { assert, assertEquals } from "../support/assert.ts";

const check = (arbitraries, body, numRuns = 100) =>
  fc.assert(
    fc.property(...arbitraries, (...values) => withScratch((arena) => body(arena, ...values))),
    { seed: 6, numRuns },
  );

const phrases = fc.array(
  fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 80 }), fc.constantFrom(1, 1, 2, 9, 300)),
).map((parts) =>
  Uint8Array.from(parts.flatMap(([some, times]) => Array(times).fill([...some]).flat()))
);

/** Numbers of any width that differ only in their first few bytes. */
const numbers = fc.tuple(
  fc.uint8Array({ minLength: 4, maxLength: 18 }),
  fc.array(fc.uint8Array({ minLength: 1, maxLength: 4 }), { minLength: 80, maxLength: 300 }),
).map(([common, lows]) =>
  Uint8Array.from(lows.flatMap((low) => [...low, ...common.subarray(low.length)]))
);
const repetitive = fc.oneof(phrases, numbers);

function compress(arena, bytes) {
  const [from, to] = [arena.address(bytes), arena.allocate(snappyBound(bytes.length))];
  const table = arena.allocate(4 << SNAPPY_TABLE_BITS);
  const end = arena.kernels.compressSnappy(from, from + bytes.length, to, table);
  return arena.heap.view(Uint8Array, to, end - to);
}

/** Whether the block fills the target, a few hundred bytes at a time. */
function expand(arena, { byteOffset, length }, to, sizeBytes) {
  const { kernels } = arena;
  const [state, tags] = [arena.allocate(SNAPPY_STATE_BYTES), arena.allocate(SNAPPY_TAGS_BYTES)];
  kernels.fillSnappyTags(tags);
  kernels.startSnappy(state, byteOffset, byteOffset + length, to, to + sizeBytes);
  let [reached, ready] = [to, byteOffset];
  do reached = kernels.expandSnappy(state, tags, ready += 300, reached + 700); while (
    reached !== 0 && reached < to + sizeBytes
  );
  return reached === to + sizeBytes;
}

test("parquet kernels: Snappy gives back its input, within its bound", () => {
  check([repetitive], (arena, bytes) => {
    const [packed, target] = [compress(arena, bytes), arena.output(Uint8Array, bytes.length + 1)];
    assert(packed.length <= snappyBound(bytes.length));
    assert(expand(arena, packed, target.byteOffset, bytes.length));
    assertEquals(target.slice(0, -1), bytes);
    assert(!expand(arena, packed, target.byteOffset, bytes.length + 1));
  });
});

test("parquet kernels: damaged Snappy and LZ4 write only to their target and its slack", () => {
  check([repetitive, fc.array(fc.tuple(fc.nat(), fc.nat(255)))], (arena, bytes, changes) => {
    const packed = compress(arena, bytes);
    for (const [at, byte] of changes) packed[at % packed.length] = byte;
    const around = arena.output(Uint8Array, 256 + bytes.length + 64 + 256).fill(7);
    const [from, to] = [packed.byteOffset, around.byteOffset + 256];
    expand(arena, packed, to, bytes.length);
    arena.kernels.expandLz4(from, from + packed.length, to, to, to + bytes.length);
    assert([...around.subarray(0, 256), ...around.subarray(-256)].every((byte) => byte === 7));
  }, 200);
});

test("parquet kernels: runs are read and skipped in pieces of any size", () => {
  const runs = fc.array(fc.tuple(fc.integer(), fc.constantFrom(1, 1, 1, 1, 5, 17, 130)), {
    size: "medium",
  });
  const steps = fc.array(fc.tuple(fc.integer({ min: 1, max: 150 }), fc.boolean()), {
    minLength: 1,
  });
  const widths = fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 32 }));
  check([runs, widths, steps], (arena, runs, width, steps) => {
    const values = runs.flatMap(([value, count]) => Array(count).fill(value >>> (32 - width) | 0));
    const start = arena.allocate(5 * values.length + 64);
    const words = arena.address(Int32Array.from(values));
    const span = { start, end: arena.kernels.putRuns(start, words, values.length, width) };
    const [reader, bitReader] = [new RunReader(arena), new RunReader(arena)];
    for (const one of [reader, bitReader]) one.start(span, width);
    const bits = arena.output(Uint8Array, values.length).fill(255);
    for (let at = 0, step = 0; at < values.length; step++) {
      const [most, skips] = steps[step % steps.length];
      const wanted = values.slice(at, at + most);
      const read = arena.output(Int32Array, wanted.length);
      if (skips) reader.skip(wanted.length);
      else {
        reader.read(read.byteOffset, wanted.length);
        assertEquals([...read], wanted);
      }
      if (width === 1) {
        const present = bitReader.readBits(bits.byteOffset, at, wanted.length);
        assertEquals(present, wanted.filter(Boolean).length);
      }
      at += wanted.length;
    }
    if (width === 1) assertEquals(values.map((_, i) => bits[i >> 3] >> (i & 7) & 1), values);
  });
});

test("parquet kernels: values move apart to make room for nulls", () => {
  const flags = fc.array(fc.tuple(fc.boolean(), fc.constantFrom(1, 1, 3, 20))).map((runs) =>
    runs.flatMap(([flag, count]) => Array(count).fill(flag))
  );
  check([flags, fc.constantFrom(1, 4, 8, 12, 16)], (arena, flags, width) => {
    const validity = arena.output(Uint8Array, flags.length).fill(255);
    flags.forEach((flag, row) => validity[row >> 3] ^= Number(!flag) << (row & 7));
    const bytes = arena.output(Uint8Array, flags.length * width);
    bytes.set(bytes.map((_, i) => i % 251 + 1));
    let next = 0;
    const expected = flags.flatMap((flag) =>
      Array.from({ length: width }, () => flag ? bytes[next++] : 0)
    );
    const count = arena.kernels.countBits(validity.byteOffset, flags.length);
    arena.kernels.spreadValues(bytes.byteOffset, width, count, validity.byteOffset, flags.length);
    assertEquals([...bytes], expected);
  });
});

test("parquet kernels: text is well-formed exactly when the runtime says that each value is", () => {
  const edges = [
    0x7f,
    0x80,
    0x8f,
    0x90,
    0x9f,
    0xa0,
    0xbf,
    0xc0,
    0xc1,
    0xc2,
    0xdf,
    0xe0,
    0xed,
    0xef,
  ];
  const text = fc.oneof(fc.string({ unit: "binary" }), fc.string({ maxLength: 90, size: "max" }));
  const changes = fc.array(fc.tuple(fc.nat(), fc.constantFrom(...edges, 0xf0, 0xf4, 0xf5, 0xff)), {
    maxLength: 1,
  });
  const agrees = (arena, bytes, cut) => {
    const offsets = arena.address(Int32Array.of(0, cut, bytes.length, bytes.length));
    const expected = isUtf8(bytes.subarray(0, cut)) && isUtf8(bytes.subarray(cut));
    assertEquals(Boolean(arena.kernels.areTexts(arena.address(bytes), offsets, 3)), expected);
  };
  check([fc.array(text), changes, fc.nat()], (arena, texts, changes, cut) => {
    const bytes = new TextEncoder().encode(texts.join(""));
    for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
    agrees(arena, bytes, cut % (bytes.length + 1));
  }, 500);
  for (const first of [...edges, 0xf0, 0xf4, 0xf5]) {
    for (const second of edges) {
      for (const rest of [[], [0x80], [0x80, 0xbf]]) {
        const bytes = Uint8Array.of(...Array(62).fill(97), first, second, ...rest);
        withScratch((arena) => agrees(arena, bytes, 0));
      }
    }
  }
});
