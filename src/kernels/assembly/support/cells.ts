// Text in a cell of 16 bytes, as keys and aggregate states hold it.
//
//   short   | up to 15 bytes, then zeros                 | length |
//   long    | address (4) | length (4) | a key's hash (7) | 255    |

import { copyLoosely } from "./bytes.ts";

export const LONG_MARK: u8 = 255;
export const MAX_SHORT_BYTES = 15;

/** Where long texts are copied to. `TextStore` in ../../text_store.ts has the same members. */
// @unmanaged
export class TextStore {
  next: usize = 0;
  end: usize = 0;
  /** What a kernel needed when it stopped for lack of room. */
  wanted: usize = 0;
}

// @inline
export function isLong(cell: usize): bool {
  return load<u8>(cell, 15) == LONG_MARK;
}

// @inline
export function lengthOf(cell: usize): i32 {
  return isLong(cell) ? load<i32>(cell, 4) : <i32> load<u8>(cell, 15);
}

// @inline
export function textOf(cell: usize): usize {
  return isLong(cell) ? load<usize>(cell) : cell;
}

// @inline
export function writeShort(cell: usize, text: usize, length: i32): void {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const bytes = v128.and(v128.load(text), i8x16.lt_s(places, i8x16.splat(<i8> length)));
  v128.store(cell, i8x16.replace_lane(bytes, 15, <i8> length));
}

// @inline
export function writeLong(cell: usize, text: usize, length: i32, hash: u64): void {
  store<u64>(cell, <u64> text | (<u64> length << 32));
  store<u64>(cell, (hash >> 8) | (<u64> LONG_MARK << 56), 8);
}

// @inline
export function hasRoom(texts: TextStore, size: usize): bool {
  texts.wanted = size;
  return size <= texts.end - texts.next;
}

/** Moves a long cell's text into the store, which has room for it. */
// @inline
export function keepText(texts: TextStore, cell: usize): void {
  copyLoosely(texts.next, load<usize>(cell), load<usize>(cell, 4));
  store<usize>(cell, texts.next);
  texts.next += load<usize>(cell, 4);
}
