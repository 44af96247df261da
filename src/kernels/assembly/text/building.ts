// Kernels that write new text: its offsets to `ends`, and its bytes to `target`. Each gives the total
// length. If that exceeds `capacity` the bytes are incomplete, and the caller tries again with room.

import { get, isValid, set } from "../support/arrays.ts";
import { appendBytes } from "../support/bytes.ts";
import { countOf, endOf, startOf } from "../support/operands.ts";
import { countPoints, find, skipForward } from "../support/utf8.ts";

// @unmanaged
export class Part {
  offsets: usize = 0;
  step: i32 = 0;
  bytes: usize = 0;
  validity: usize = 0;
}

// @inline
function appendPart(part: Part, row: i32, total: i64, capacity: i32, target: usize): i64 {
  const start = startOf(part.offsets, part.step, row);
  const size = endOf(part.offsets, part.step, row) - start;
  return appendBytes(part.bytes + <usize> start, size, total, capacity, target);
}

/** Joins the parts that are not null. If `isSeparated`, the first goes between the others. */
// @kernel
export function joinText(
  parts: usize,
  partCount: usize,
  isSeparated: bool,
  count: i32,
  capacity: i32,
  ends: usize,
  target: usize,
): f64 {
  const first = isSeparated ? parts + offsetof<Part>() : parts;
  const last = parts + partCount * offsetof<Part>();
  let total: i64 = 0;
  for (let row = 0; row < count; row++) {
    let needsSeparator = false;
    for (let next = first; next < last; next += offsetof<Part>()) {
      const part = changetype<Part>(next);
      if (!isValid(part.validity, row & -part.step)) continue;
      if (needsSeparator) total = appendPart(changetype<Part>(parts), row, total, capacity, target);
      total = appendPart(part, row, total, capacity, target);
      needsSeparator = isSeparated;
    }
    set<i32>(ends + 4, row, <i32> total);
  }
  return <f64> total;
}

/** Takes three parts: the text, what to look for, and what to put in its place. */
// @kernel
export function replaceText(
  parts: usize,
  count: i32,
  capacity: i32,
  ends: usize,
  target: usize,
): f64 {
  const text = changetype<Part>(parts), old = changetype<Part>(parts + offsetof<Part>());
  const other = changetype<Part>(parts + 2 * offsetof<Part>()), bytes = text.bytes;
  let total: i64 = 0;
  for (let row = 0; row < count; row++) {
    const end = endOf(text.offsets, text.step, row), from = startOf(old.offsets, old.step, row);
    const size = endOf(old.offsets, old.step, row) - from, sought = old.bytes + <usize> from;
    for (let start = startOf(text.offsets, text.step, row);;) {
      const found = size == 0 ? -1 : find(bytes, start, end, sought, size);
      const kept = (found < 0 ? end : found) - start;
      total = appendBytes(bytes + <usize> start, kept, total, capacity, target);
      if (found < 0) break;
      total = appendPart(other, row, total, capacity, target);
      start = found + size;
    }
    set<i32>(ends + 4, row, <i32> total);
  }
  return <f64> total;
}

/** Takes one part. */
// @kernel
export function repeatText(
  part: usize,
  times: usize,
  timesStep: i32,
  validity: usize,
  count: i32,
  capacity: i32,
  ends: usize,
  target: usize,
): f64 {
  const text = changetype<Part>(part);
  let total: i64 = 0;
  for (let row = 0; row < count; row++) {
    const size = endOf(text.offsets, text.step, row) - startOf(text.offsets, text.step, row);
    let left = size > 0 && isValid(validity, row) ? countOf(times, timesStep, row) : 0;
    const needed = <f64> total + <f64> left * <f64> size;
    if (needed > <f64> i32.MAX_VALUE) return needed;
    for (; left > 0; left--) total = appendPart(text, row, total, capacity, target);
    set<i32>(ends + 4, row, <i32> total);
  }
  return <f64> total;
}

/** Takes two parts, the text and the fill, and cuts or pads to a length. An empty fill gives -1. */
// @kernel
export function padText(
  parts: usize,
  atStart: bool,
  lengths: usize,
  lengthStep: i32,
  validity: usize,
  count: i32,
  capacity: i32,
  ends: usize,
  target: usize,
): f64 {
  const text = changetype<Part>(parts), fill = changetype<Part>(parts + offsetof<Part>());
  let total: i64 = 0;
  for (let row = 0; row < count; row++) {
    const start = startOf(text.offsets, text.step, row), end = endOf(text.offsets, text.step, row);
    const length = isValid(validity, row) ? countOf(lengths, lengthStep, row) : 0;
    let missing = length - <i64> countPoints(text.bytes, start, end);
    const size = skipForward(text.bytes, start, end, length) - start;
    if (!atStart) total = appendBytes(text.bytes + <usize> start, size, total, capacity, target);
    if (missing > 0) {
      const from = startOf(fill.offsets, fill.step, row), to = endOf(fill.offsets, fill.step, row);
      const fillLength = <i64> countPoints(fill.bytes, from, to),
        source = fill.bytes + <usize> from;
      if (fillLength == 0) return -1;
      if (total + missing > <i64> i32.MAX_VALUE) return <f64> (total + missing);
      for (; missing > fillLength; missing -= fillLength) {
        total = appendBytes(source, to - from, total, capacity, target);
      }
      const rest = skipForward(fill.bytes, from, to, missing) - from;
      total = appendBytes(source, rest, total, capacity, target);
    }
    if (atStart) total = appendBytes(text.bytes + <usize> start, size, total, capacity, target);
    set<i32>(ends + 4, row, <i32> total);
  }
  return <f64> total;
}

/** Reverses the code points of each row. The lengths stay, so it needs no capacity. */
// @kernel
export function reverseText(offsets: usize, bytes: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const start = bytes + <usize> get<i32>(offsets, row);
    for (let end = bytes + <usize> get<i32>(offsets + 4, row); end > start;) {
      const last = v128.load(end - 16);
      v128.store(
        target,
        i8x16.swizzle(last, i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)),
      );
      let size = min(<usize> clz((i8x16.bitmask(last) << 16) | 0x8000), end - start);
      if (size == 0) {
        for (size = 1; size < min(4, end - start) && load<i8>(end - size) < -64;) size++;
        store<u32>(target, load<u32>(end - size));
      }
      end -= size;
      target += size;
    }
  }
}
