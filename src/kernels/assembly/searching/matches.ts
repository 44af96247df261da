// Results from what `findMatches` lists. Each match has `boundCount` positions.

import { get, set, setBit } from "../support/arrays.ts";
import { appendBytes } from "../support/bytes.ts";

// @inline
function boundsOf(matches: usize, boundCount: i32, match: i32, group: i32): usize {
  return matches + (<usize> match * <usize> boundCount + <usize> group * 2) * 4;
}

/**
 * Notes a group of each row's first match as `gatherOffsets` does, and marks in `present` the rows
 * that have one.
 */
// @kernel
export function cutGroups(
  lists: usize,
  count: i32,
  matches: usize,
  boundCount: i32,
  group: i32,
  present: usize,
  starts: usize,
  target: usize,
): i32 {
  let total = 0;
  for (let row = 0; row < count; row++) {
    const match = get<i32>(lists, row), bounds = boundsOf(matches, boundCount, match, group);
    const isPresent = match < get<i32>(lists + 4, row) && load<i32>(bounds) >= 0;
    if (isPresent) {
      total += load<i32>(bounds, 4) - load<i32>(bounds);
      setBit(present, row);
    }
    set<i32>(starts, row, isPresent ? load<i32>(bounds) : 0);
    set<i32>(target + 4, row, total);
  }
  return total;
}

/**
 * Puts a template in place of each match, and otherwise works as the kernels of text/building.ts do.
 * A piece of the template is three cells: the bounds of plain bytes, and a group to follow or -1.
 */
// @kernel
export function replaceMatches(
  offsets: usize,
  bytes: usize,
  lists: usize,
  count: i32,
  matches: usize,
  boundCount: i32,
  pieces: usize,
  pieceCount: usize,
  plain: usize,
  capacity: i32,
  ends: usize,
  target: usize,
): f64 {
  let total: i64 = 0;
  for (let row = 0; row < count; row++) {
    let done = get<i32>(offsets, row);
    for (let match = get<i32>(lists, row); match < get<i32>(lists + 4, row); match++) {
      const whole = boundsOf(matches, boundCount, match, 0);
      total = appendBytes(bytes + <usize> done, load<i32>(whole) - done, total, capacity, target);
      for (let piece = pieces; piece < pieces + pieceCount * 12; piece += 12) {
        const from = load<i32>(piece), group = load<i32>(piece, 8);
        total = appendBytes(
          plain + <usize> from,
          load<i32>(piece, 4) - from,
          total,
          capacity,
          target,
        );
        const start = group < 0 ? -1 : get<i32>(whole, 2 * group);
        if (start < 0) continue;
        const size = get<i32>(whole + 4, 2 * group) - start;
        total = appendBytes(bytes + <usize> start, size, total, capacity, target);
      }
      done = load<i32>(whole, 4);
    }
    total = appendBytes(
      bytes + <usize> done,
      get<i32>(offsets + 4, row) - done,
      total,
      capacity,
      target,
    );
    set<i32>(ends + 4, row, <i32> total);
  }
  return <f64> total;
}
