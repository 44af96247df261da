// LZ4's containers. The input and the output lie in the heap, and the output is filled exactly.

import { viewOf } from "../support/codecs/copy.ts";
import type { Heap } from "./heap.ts";

const FRAME_MAGIC = 0x184d2204;

/** Expands one block into `output` from `to`, and gives where it ended. */
function expandBlock(block: Uint8Array, output: Uint8Array, to: number, heap: Heap): number {
  const [from, start] = [block.byteOffset, output.byteOffset];
  const end = heap.kernels.expandLz4(
    from,
    from + block.length,
    start,
    start + to,
    start + output.length,
  );
  if (end === 0) throw wrongLength();
  return end - start;
}

export function expandLz4Block(input: Uint8Array, output: Uint8Array, heap: Heap): void {
  if (expandBlock(input, output, 0, heap) !== output.length) throw wrongLength();
}

/** Expands a frame, as Arrow IPC has them. */
export function expandLz4Frame(input: Uint8Array, output: Uint8Array, heap: Heap): void {
  const source = viewOf(input);
  if (source.getUint32(0, true) !== FRAME_MAGIC) throw new Error("an LZ4 frame has no signature");
  const flags = input[4];
  const checksumBytes = flags & 16 ? 4 : 0;
  let from = 7 + (flags & 8 ? 8 : 0) + (flags & 1 ? 4 : 0);
  let to = 0;
  for (let word; (word = source.getInt32(from, true)) !== 0;) {
    const block = input.subarray(from + 4, from + 4 + (word & 0x7fffffff));
    if (word > 0) to = expandBlock(block, output, to, heap);
    else {
      output.set(block, to);
      to += block.length;
    }
    from += 4 + block.length + checksumBytes;
  }
  if (to !== output.length) throw wrongLength();
}

/** Expands Parquet's older LZ4 codec: Hadoop's run of sized blocks, a frame or a bare block. */
export function expandHadoopLz4(input: Uint8Array, output: Uint8Array, heap: Heap): void {
  const source = viewOf(input);
  const blocks: Uint8Array[] = [];
  let from = 0;
  let total = 0;
  while (from + 8 <= input.length) {
    const end = from + 8 + source.getUint32(from + 4);
    total += source.getUint32(from);
    blocks.push(input.subarray(from + 8, end));
    from = end;
  }
  if (from === input.length && total === output.length) {
    const to = blocks.reduce((at, block) => expandBlock(block, output, at, heap), 0);
    if (to !== output.length) throw wrongLength();
  } else if (input.length >= 4 && source.getUint32(0, true) === FRAME_MAGIC) {
    expandLz4Frame(input, output, heap);
  } else expandLz4Block(input, output, heap);
}

function wrongLength(): Error {
  return new Error("LZ4 data has the wrong length");
}
