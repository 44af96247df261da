// Kernels that choose a part of each text. As `gatherOffsets` does, each notes in `starts` where the
// parts are, writes their new offsets to `target`, and gives their total length.

import * as Cut from "../../constants/cuts.ts";
import { get, set } from "../support/arrays.ts";
import { countOf, endOf, startOf } from "../support/operands.ts";
import { sameBytes } from "../support/text.ts";
import { countPoints, find, pointAt, sizeOfPoint, skipBack, skipForward } from "../support/utf8.ts";

// @inline
function notePart(row: i32, start: i32, end: i32, total: i64, starts: usize, target: usize): i64 {
  total += <i64> (end - start);
  set<i32>(starts, row, start);
  set<i32>(target + 4, row, <i32> total);
  return total;
}

/** The position of the code point at `index`, which counts from the end if it is negative. */
// @inline
function positionOf(bytes: usize, start: i32, end: i32, index: i64): i32 {
  return index < 0 ? skipBack(bytes, start, end, -index) : skipForward(bytes, start, end, index);
}

/** `a` and `b` are Int64 operands. */
// @kernel
export function cutText(
  cut: i32,
  offsets: usize,
  step: i32,
  bytes: usize,
  a: usize,
  aStep: i32,
  b: usize,
  bStep: i32,
  count: i32,
  starts: usize,
  target: usize,
): f64 {
  let total: i64 = 0;
  for (let row = 0; row < count; row++) {
    const start = startOf(offsets, step, row), end = endOf(offsets, step, row);
    const x = countOf(a, aStep, row), y = countOf(b, bStep, row);
    let from = start, to = end;
    if (cut == Cut.LEFT) to = positionOf(bytes, start, end, x);
    else if (cut == Cut.RIGHT) from = x == 0 ? end : positionOf(bytes, start, end, -x);
    else if (cut == Cut.SUBSTRING) {
      const index = x < 0 ? <i64> countPoints(bytes, start, end) + x : x - 1;
      const skipped = max(0, min(index, index + y));
      from = skipForward(bytes, start, end, skipped);
      to = skipForward(bytes, from, end, max(index, index + y) - skipped);
    } else {
      from = positionOf(bytes, start, end, x);
      to = cut == Cut.SLICE
        ? max(from, positionOf(bytes, start, end, y))
        : skipForward(bytes, from, end, y);
    }
    total = notePart(row, from, to, total, starts, target);
  }
  return <f64> total;
}

/** Unicode's White_Space. */
// @inline
function isSpace(point: i32): bool {
  if (point < 0x80) return point == 32 || <u32> (point - 9) <= 4;
  return point == 0x85 || point == 0xa0 || point == 0x1680 || <u32> (point - 0x2000) <= 10 ||
    point == 0x2028 || point == 0x2029 || point == 0x202f || point == 0x205f || point == 0x3000;
}

// @inline
function isTrimmed(at: usize, size: i32, members: usize, from: i32, to: i32): bool {
  if (from >= 0) return find(members, from, to, at, size) >= 0;
  return isSpace(size == 1 ? <i32> load<u8>(at) : pointAt(at));
}

/** Removes the characters of a second text from some `sides`. If its offsets are 0, white space. */
// @kernel
export function trimText(
  sides: i32,
  offsets: usize,
  step: i32,
  bytes: usize,
  setOffsets: usize,
  setStep: i32,
  setBytes: usize,
  count: i32,
  starts: usize,
  target: usize,
): f64 {
  let total: i64 = 0;
  for (let row = 0; row < count; row++) {
    let start = startOf(offsets, step, row), end = endOf(offsets, step, row);
    const from = setOffsets == 0 ? -1 : startOf(setOffsets, setStep, row);
    const to = setOffsets == 0 ? -1 : endOf(setOffsets, setStep, row);
    while (sides & Cut.AT_START && start < end) {
      const size = min(sizeOfPoint(get<u8>(bytes, start)), end - start);
      if (!isTrimmed(bytes + <usize> start, size, setBytes, from, to)) break;
      start += size;
    }
    while (sides & Cut.AT_END && start < end) {
      let last = end - 1;
      while (last > start && get<i8>(bytes, last) < -64) last--;
      if (!isTrimmed(bytes + <usize> last, end - last, setBytes, from, to)) break;
      end = last;
    }
    total = notePart(row, start, end, total, starts, target);
  }
  return <f64> total;
}

/** Removes a part from one `side`, if it is there. */
// @kernel
export function stripAffix(
  side: i32,
  offsets: usize,
  step: i32,
  bytes: usize,
  partOffsets: usize,
  partStep: i32,
  partBytes: usize,
  count: i32,
  starts: usize,
  target: usize,
): f64 {
  let total: i64 = 0;
  for (let row = 0; row < count; row++) {
    let start = startOf(offsets, step, row), end = endOf(offsets, step, row);
    const from = startOf(partOffsets, partStep, row);
    const size = endOf(partOffsets, partStep, row) - from;
    const at = bytes + <usize> (side == Cut.AT_START ? start : end - size);
    if (size <= end - start && sameBytes(at, partBytes + <usize> from, size)) {
      if (side == Cut.AT_START) start += size;
      else end -= size;
    }
    total = notePart(row, start, end, total, starts, target);
  }
  return <f64> total;
}

/** Where the piece that starts at `start` ends. An empty separator cuts after each code point. */
// @inline
function pieceEnd(bytes: usize, start: i32, end: i32, separator: usize, size: i32): i32 {
  if (size == 0) return start + min(sizeOfPoint(get<u8>(bytes, start)), end - start);
  const found = find(bytes, start, end, separator, size);
  return found < 0 ? end : found;
}

function countPieces(bytes: usize, start: i32, end: i32, separator: usize, size: i32): i32 {
  let count = 1;
  for (let stop = pieceEnd(bytes, start, end, separator, size); stop < end; count++) {
    stop = pieceEnd(bytes, stop + size, end, separator, size);
  }
  return count;
}

/** The piece at a position that counts from 1, or from the end if negative. Empty if there is none. */
// @kernel
export function cutPiece(
  offsets: usize,
  step: i32,
  bytes: usize,
  separatorOffsets: usize,
  separatorStep: i32,
  separatorBytes: usize,
  positions: usize,
  positionStep: i32,
  count: i32,
  starts: usize,
  target: usize,
): f64 {
  let total: i64 = 0;
  for (let row = 0; row < count; row++) {
    let start = startOf(offsets, step, row);
    const end = endOf(offsets, step, row), from = startOf(separatorOffsets, separatorStep, row);
    const separator = separatorBytes + <usize> from;
    const size = endOf(separatorOffsets, separatorStep, row) - from;
    let left = countOf(positions, positionStep, row), stop = start;
    if (left < 0) left += <i64> countPieces(bytes, start, end, separator, size) + 1;
    for (; left > 0; left--) {
      stop = pieceEnd(bytes, start, end, separator, size);
      if (left == 1) break;
      start = stop == end ? end : stop + size;
      if (stop == end) break;
    }
    total = notePart(row, start, stop, total, starts, target);
  }
  return <f64> total;
}

/**
 * Notes every piece, and in `lists` the offsets of each row's. It gives the count of pieces, of
 * which it notes no more than `capacity`.
 */
// @kernel
export function splitText(
  offsets: usize,
  bytes: usize,
  separatorOffsets: usize,
  separatorStep: i32,
  separatorBytes: usize,
  count: i32,
  lists: usize,
  capacity: i32,
  starts: usize,
  target: usize,
): f64 {
  let total: i64 = 0, pieces: i64 = 0;
  for (let row = 0; row < count; row++) {
    const end = get<i32>(offsets + 4, row), from = startOf(separatorOffsets, separatorStep, row);
    const size = endOf(separatorOffsets, separatorStep, row) - from;
    for (let start = get<i32>(offsets, row);;) {
      const stop = pieceEnd(bytes, start, end, separatorBytes + <usize> from, size);
      if (pieces < <i64> capacity) {
        total = notePart(<i32> pieces, start, stop, total, starts, target);
      }
      pieces++;
      if (stop == end) break;
      start = stop + size;
    }
    set<i32>(lists + 4, row, <i32> pieces);
  }
  return <f64> pieces;
}
