// The sums of Float32 vectors with one constant vector, in WebAssembly SIMD. The module is
// assembled here on first use. Like the plain loops, it computes in Float64.

import type { Sums } from "./sums.ts";

type Code = readonly number[];

/** Adds up `count` floats at `vector` with the doubles at `constant`, into the totals. */
type Loop = (vector: number, constant: number, count: number) => void;

/** Numbers per turn of a loop. A shorter vector does not repay the copy into the module's memory. */
const [STEP, FEWEST, MOST] = [4, 16, 16_384];
/** The memory holds two totals of two lanes, the constant, and a window on the vectors. */
const CONSTANT_AT = 32;
const WINDOW_AT = CONSTANT_AT + 8 * MOST;
const PAGES = 4;

const [I32, V128, FUNCTION_TYPE, NO_RESULT] = [0x7f, 0x7b, 0x60, 0x40];
const [LOOP, END, BRANCH_IF, I32_ADD, I32_SUB] = [0x03, 0x0b, 0x0d, 0x6a, 0x6b];
const [ADD, SUB, MUL] = [0xf0, 0xf1, 0xf2].map((opcode) => [0xfd, opcode, 1]);
const get = (local: number): Code => [0x20, local];
const set = (local: number): Code => [0x21, local];
const tee = (local: number): Code => [0x22, local];
const integer = (below64: number): Code => [0x41, below64];
const loadDoubles = (offset: number): Code => [0xfd, 0x00, 3, offset];
const loadFloatsAsDoubles = (offset: number): Code => [0xfd, 0x5d, 2, offset, 0xfd, 0x5f];
const storeDoubles = (offset: number): Code => [0xfd, 0x0b, 3, offset];

/** The parameters, then the locals: two numbers of a vector, and four running sums. */
const [VECTOR, CONSTANT, COUNT, PAIR, FIRST_SUM] = [0, 1, 2, 3, 4];

/** `terms` gives code for what a pair of numbers adds to each total, from code that loads the constant's. */
function loopBody(terms: (constant: Code) => Code[]): Code {
  const half = (i: number): Code[] => [
    [...get(VECTOR), ...loadFloatsAsDoubles(8 * i), ...set(PAIR)],
    ...terms([...get(CONSTANT), ...loadDoubles(16 * i)]).map((term, total) => {
      const sum = FIRST_SUM + 2 * total + i;
      return [...term, ...get(sum), ...ADD, ...set(sum)];
    }),
  ];
  const storeTotal = (total: number): Code[] => {
    const sum = FIRST_SUM + 2 * total;
    return [integer(0), get(sum), get(sum + 1), ADD, storeDoubles(16 * total)];
  };
  return [
    [1, 5, V128],
    [LOOP, NO_RESULT],
    ...half(0),
    ...half(1),
    [...get(VECTOR), ...integer(4 * STEP), I32_ADD, ...set(VECTOR)],
    [...get(CONSTANT), ...integer(8 * STEP), I32_ADD, ...set(CONSTANT)],
    [...get(COUNT), ...integer(STEP), I32_SUB, ...tee(COUNT), BRANCH_IF, 0, END],
    ...storeTotal(0),
    ...storeTotal(1),
    [END],
  ].flat();
}

function assemble(): Uint8Array<ArrayBuffer> {
  const sized = (bytes: Code): Code => [(bytes.length & 0x7f) | 0x80, bytes.length >> 7, ...bytes];
  const section = (
    id: number,
    entries: Code[],
  ): Code => [id, ...sized([entries.length, ...entries.flat()])];
  const exported = (
    name: string,
    kind: number,
    index: number,
  ): Code => [...sized([...new TextEncoder().encode(name)]), kind, index];
  const products = loopBody((
    constant,
  ) => [[...get(PAIR), ...constant, ...MUL], [...get(PAIR), ...get(PAIR), ...MUL]]);
  const differences = loopBody((
    constant,
  ) => [[...get(PAIR), ...constant, ...SUB, ...tee(PAIR), ...get(PAIR), ...MUL]]);
  return Uint8Array.from([
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(1, [[FUNCTION_TYPE, 3, I32, I32, I32, 0]]),
    section(3, [[0], [0]]),
    section(5, [[0, PAGES]]),
    section(7, [
      exported("products", 0, 0),
      exported("differences", 0, 1),
      exported("memory", 2, 0),
    ]),
    section(10, [sized(products), sized(differences)]),
  ].flat());
}

let loops: { products: Loop; differences: Loop; memory: WebAssembly.Memory } | undefined;

/**
 * Sums for `vectors` as the first argument and `constant` as the second, or null where they would
 * not pay. They are valid until this is called again.
 */
export function simdSums(vectors: Float32Array, constant: Float64Array): Sums | null {
  const size = constant.length;
  if (size < FEWEST || size > MOST) return null;
  loops ??= new WebAssembly.Instance(new WebAssembly.Module(assemble())).exports as never;
  const { products, differences, memory: { buffer } } = loops!;
  new Float64Array(buffer, CONSTANT_AT).set(constant);
  const [totals, window] = [
    new Float64Array(buffer, 0, 4),
    new Float32Array(buffer, WINDOW_AT, MOST),
  ];
  const bulk = size - size % STEP;
  let [windowStart, windowEnd] = [0, 0];

  const addressOf = (at: number): number => {
    if (at < windowStart || at + size > windowEnd) {
      [windowStart, windowEnd] = [at, Math.min(vectors.length, at + MOST - MOST % size)];
      window.set(vectors.subarray(windowStart, windowEnd));
    }
    return WINDOW_AT + 4 * (at - windowStart);
  };
  const dot = (_: unknown, at: number): number => {
    products(addressOf(at), CONSTANT_AT, bulk);
    for (let k = bulk; k < size; k++) {
      totals[0] += vectors[at + k] * constant[k];
      totals[2] += vectors[at + k] ** 2;
    }
    return totals[0] + totals[1];
  };
  return {
    dot,
    projection: (_, at) => dot(_, at) / Math.sqrt(totals[2] + totals[3]),
    squaredDistance(_, at) {
      differences(addressOf(at), CONSTANT_AT, bulk);
      for (let k = bulk; k < size; k++) totals[0] += (vectors[at + k] - constant[k]) ** 2;
      return totals[0] + totals[1];
    },
  };
}
