// Changes the case of a batch as one text. ASCII goes 16 bytes a step, and other letters through a
// table, as constants/letter_cases.ts has it. Rows matter only where a letter changes its length.

import * as Case from "../../constants/letter_cases.ts";
import { get, set, setBit } from "../support/arrays.ts";
import { pointAt, sizeOfPoint } from "../support/utf8.ts";

/** Whether the `size` bytes of a word are one code point, and not what may lie under a null. */
// @inline
function isWhole(word: u32, size: i32): bool {
  return size > 1 && ((word ^ 0x80808000) & 0xc0c0c000) << <u32> (32 - 8 * size) == 0;
}

/**
 * `firstLetter` starts the ASCII letters that change. The target needs half as much room again as
 * the text has. It gives 0, or a code point that the table must have before another try.
 */
// @kernel
export function changeCase(
  offsets: usize,
  bytes: usize,
  count: i32,
  firstLetter: i32,
  table: usize,
  ends: usize,
  target: usize,
  hard: usize,
): i32 {
  const toLowest = i8x16.splat(<i8> (128 - firstLetter)), pastLetters = i8x16.splat(-128 + 26);
  const end = get<i32>(offsets, count);
  // The offsets of the rows before `row` are written. The others are yet to move by `shift`.
  let at = load<i32>(offsets), shift = -at, row = 0;
  while (end - at > 0) {
    const text = v128.load(bytes + <usize> at);
    const isLetter = i8x16.lt_s(i8x16.add(text, toLowest), pastLetters);
    v128.store(target + <usize> (at + shift), v128.xor(text, v128.and(isLetter, i8x16.splat(32))));
    const wide = i8x16.bitmask(text);
    if (wide == 0) {
      at += 16;
      continue;
    }
    for (at += ctz(wide); end - at > 0 && get<i8>(bytes, at) < 0;) {
      const word = load<u32>(bytes + <usize> at), point = pointAt(bytes + <usize> at);
      let size = sizeOfPoint(word & 0xff), entry = <u32> Case.UNCHANGED << 24;
      if (!isWhole(word, size) || size > end - at || point < 0x80) size = 1;
      else if (point < Case.CASED_POINTS) entry = table == 0 ? 0 : get<u32>(table, point);
      if (entry == 0) return point;
      const kind = <i32> (entry >> 24), newSize = kind >= Case.UNCHANGED ? size : kind;
      store<u32>(target + <usize> (at + shift), kind >= Case.UNCHANGED ? word : entry);
      if (newSize != size || kind == Case.LEFT_TO_CALLER) {
        row = moveOffsets(offsets, row, at, shift, ends);
        if (kind == Case.LEFT_TO_CALLER) setBit(hard, row - 1);
        // Only null rows can share a code point, and their offsets must not cross.
        if (get<i32>(offsets, row) - at >= size) shift += newSize - size;
      }
      at += size;
    }
  }
  for (; row <= count; row++) set<i32>(ends, row, get<i32>(offsets, row) + shift);
  return 0;
}

/** Writes the offsets up to a position, and gives the first row that starts after it. */
// @inline
function moveOffsets(offsets: usize, row: i32, position: i32, shift: i32, ends: usize): i32 {
  for (; get<i32>(offsets, row) <= position; row++) {
    set<i32>(ends, row, get<i32>(offsets, row) + shift);
  }
  return row;
}
