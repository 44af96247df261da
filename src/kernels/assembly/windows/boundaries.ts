// Groups of equal keys among sorted rows. A mark is a byte, which is 1 at each group's first row.

import { PART_BYTES, PART_F64, PART_I32, PART_I64 } from "../../constants/sort_keys.ts";
import { get, getBit, isValid, set } from "../support/arrays.ts";
import {
  bytesAt,
  commonBytes,
  isConstant,
  type KeyPart,
  lengthAt,
  partAt,
  wordOf,
} from "../support/sort_keys.ts";

/** Also marks each of the listed rows whose keys differ from those of the one before. */
// @kernel
export function markChanges(
  parts: usize,
  partCount: i32,
  rows: usize,
  count: i32,
  marks: usize,
): void {
  for (let index = 0; index < partCount; index++) {
    const part = partAt(parts, index), kind = part.kind;
    if (isConstant(part)) continue;
    if (kind == PART_BYTES) markTexts(part, rows, count, marks);
    else if (kind == PART_I32) markWords(PART_I32, part, rows, count, marks);
    else if (kind == PART_I64) markWords(PART_I64, part, rows, count, marks);
    else if (kind == PART_F64) markWords(PART_F64, part, rows, count, marks);
    else markWords(kind, part, rows, count, marks);
  }
}

/** Eight marks are written at once, since a load beside a pending store would wait for it. */
// @inline
function markWords(kind: i32, part: KeyPart, rows: usize, count: i32, marks: usize): void {
  const values = part.values, strideBytes = part.strideBytes, validity = part.validity;
  let before = wordOf(kind, values, strideBytes, get<i32>(rows, 0));
  for (let first = 0; first < count; first += 8) {
    let eight: u64 = 0;
    for (let i = first, end = min(count, first + 8); i < end; i++) {
      const row = get<i32>(rows, i), word = wordOf(kind, values, strideBytes, row);
      const differs = <i32> (word != before) & (validity ? getBit(validity, row) : 1);
      eight |= <u64> differs << <u64> (i << 3);
      before = word;
    }
    store<u64>(marks + <usize> first, load<u64>(marks + <usize> first) | eight);
  }
}

function markTexts(part: KeyPart, rows: usize, count: i32, marks: usize): void {
  const validity = part.validity;
  let before = bytesAt(part, get<i32>(rows, 0)), beforeLength = lengthAt(part, get<i32>(rows, 0));
  for (let i = 1; i < count; i++) {
    const row = get<i32>(rows, i), bytes = bytesAt(part, row), length = lengthAt(part, row);
    const differs = length != beforeLength || commonBytes(before, bytes, length) < length;
    if (differs && isValid(validity, row)) set<u8>(marks, i, 1);
    before = bytes;
    beforeLength = length;
  }
}

/** Where the group of each row from `first` on starts. `start` is that of a group begun earlier. */
// @kernel
export function groupStarts(marks: usize, first: i32, count: i32, start: i32, target: usize): void {
  for (let i = 0; i < count; i++) {
    start = select<i32>(first + i, start, get<u8>(marks, i));
    set<i32>(target, i, start);
  }
}

/** Where the group of each row from `first` on ends. `end` is that of the last one. */
// @kernel
export function groupEnds(marks: usize, first: i32, count: i32, end: i32, target: usize): void {
  for (let i = count - 1; i >= 0; i--) {
    set<i32>(target, i, end);
    end = select<i32>(first + i, end, get<u8>(marks, i));
  }
}
