import { type Allocator, HEAP } from "../../../columns/mod.ts";
import { LF, viewOf } from "./ascii.ts";

/** Room after a block's end, so that parsers may read whole words without a check. */
const PADDING_BYTES = 16;

/** Text to parse. Line feeds follow its end, which stop every scanning loop. */
export interface Block {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly end: number;
}

/** A block of `length` bytes for the caller to fill. */
export function allocateBlock(length: number, memory: Allocator = HEAP): Block {
  const bytes = memory.array(Uint8Array, length + PADDING_BYTES, "any").fill(LF, length);
  return { bytes, view: viewOf(bytes), end: length };
}

/** A copy of the bytes. */
export function toBlock(bytes: Uint8Array, memory: Allocator = HEAP): Block {
  const block = allocateBlock(bytes.length, memory);
  block.bytes.set(bytes);
  return block;
}
