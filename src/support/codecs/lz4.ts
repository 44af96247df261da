import { copyMatch, viewOf } from "./copy.ts";

const FRAME_MAGIC = 0x184d2204;
const MIN_MATCH = 4;

/** Expands one LZ4 block into `output` from `to`, never past `limit`, and gives where it ended. */
function expandBlock(input: Uint8Array, output: Uint8Array, to: number, limit: number): number {
  const source = viewOf(input);
  const target = viewOf(output);
  let from = 0;
  while (from < input.length) {
    const token = input[from++];
    let literals = token >> 4;
    if (literals === 15) { do literals += source.getUint8(from); while (input[from++] === 255); }
    if (from + literals > input.length || to + literals > limit) throw wrongLength();
    if (literals > 32) output.set(input.subarray(from, from + literals), to);
    else for (let i = 0; i < literals; i++) output[to + i] = input[from + i];
    from += literals;
    to += literals;
    if (from === input.length) break;
    const distance = source.getUint16(from, true);
    from += 2;
    let length = token & 15;
    if (length === 15) { do length += source.getUint8(from); while (input[from++] === 255); }
    length += MIN_MATCH;
    if (distance === 0 || distance > to || to + length > limit) throw wrongLength();
    copyMatch(target, to, distance, length);
    to += length;
  }
  return to;
}

/** Expands a bare LZ4 block to exactly `sizeBytes` bytes. `output` has `SLACK_BYTES` to spare. */
export function expandLz4Block(input: Uint8Array, output: Uint8Array, sizeBytes: number): void {
  if (expandBlock(input, output, 0, sizeBytes) !== sizeBytes) throw wrongLength();
}

/** Expands an LZ4 frame, as Arrow IPC has them. */
export function expandLz4Frame(input: Uint8Array, output: Uint8Array, sizeBytes: number): void {
  const source = viewOf(input);
  if (source.getUint32(0, true) !== FRAME_MAGIC) throw new Error("an LZ4 frame has no signature");
  const flags = input[4];
  const checksumBytes = flags & 16 ? 4 : 0;
  let from = 7 + (flags & 8 ? 8 : 0) + (flags & 1 ? 4 : 0);
  let to = 0;
  for (let word; (word = source.getInt32(from, true)) !== 0;) {
    const block = input.subarray(from + 4, from + 4 + (word & 0x7fffffff));
    if (word > 0) to = expandBlock(block, output, to, sizeBytes);
    else {
      output.set(block, to);
      to += block.length;
    }
    from += 4 + block.length + checksumBytes;
  }
  if (to !== sizeBytes) throw wrongLength();
}

/** Expands Parquet's older LZ4 codec: Hadoop's run of sized blocks, a frame or a bare block. */
export function expandHadoopLz4(input: Uint8Array, output: Uint8Array, sizeBytes: number): void {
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
  if (from === input.length && total === sizeBytes) {
    const to = blocks.reduce((at, block) => expandBlock(block, output, at, sizeBytes), 0);
    if (to !== sizeBytes) throw wrongLength();
  } else if (input.length >= 4 && source.getUint32(0, true) === FRAME_MAGIC) {
    expandLz4Frame(input, output, sizeBytes);
  } else expandLz4Block(input, output, sizeBytes);
}

function wrongLength(): Error {
  return new Error("LZ4 data has the wrong length");
}
