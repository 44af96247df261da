// A pattern of LIKE is a list of pieces. Each skips some code points, for its `_`s, and then has
// plain bytes: right there, or if it floats, for a `%`, anywhere further on. After a mismatch only
// the latest floating piece moves, so no pattern needs exponential time.

import { get, set } from "../support/arrays.ts";
import { sameBytes } from "../support/text.ts";
import { find, sizeOfPoint } from "../support/utf8.ts";

// @unmanaged
export class Piece {
  skips: i32 = 0;
  floats: i32 = 0;
  /** Where its bytes are among those of the pattern. */
  start: usize = 0;
  size: i32 = 0;
}

// @inline
function isLike(
  bytes: usize,
  at: i32,
  end: i32,
  pieces: usize,
  piecesEnd: usize,
  pattern: usize,
): bool {
  let next = pieces, retried: usize = 0, retryAt = 0;
  while (true) {
    if (next == piecesEnd) {
      if (at == end) return true;
    } else {
      const piece = changetype<Piece>(next), size = piece.size;
      let skips = next == retried ? 0 : piece.skips;
      for (; skips > 0 && at < end; skips--) at += sizeOfPoint(load<u8>(bytes + <usize> at));
      if (skips > 0 || end - at < size) return false;
      if (piece.floats) {
        // Only a last `%` has no bytes.
        if (size == 0) return true;
        at = find(bytes, at, end, pattern + piece.start, size);
        if (at < 0) return false;
        retried = next;
        retryAt = at + 1;
      }
      if (piece.floats || sameBytes(bytes + <usize> at, pattern + piece.start, size)) {
        at += size;
        next += offsetof<Piece>();
        continue;
      }
    }
    if (retried == 0) return false;
    next = retried;
    at = retryAt;
  }
}

/** Of the rows that `candidates` has, or of all if it is 0, those that match the pattern. */
// @kernel
export function matchLike(
  offsets: usize,
  bytes: usize,
  candidates: usize,
  count: i32,
  pieces: usize,
  pieceCount: usize,
  pattern: usize,
  target: usize,
): void {
  const piecesEnd = pieces + pieceCount * offsetof<Piece>();
  for (let first = 0; first < count; first += 32) {
    let rows = candidates == 0 ? -1 : get<i32>(candidates, first >> 5);
    if (count - first < 32) rows &= (1 << (count - first)) - 1;
    let word = 0;
    for (; rows != 0; rows &= rows - 1) {
      const at = offsets + <usize> (first + ctz(rows)) * 4;
      word |= <i32> isLike(bytes, load<i32>(at), load<i32>(at, 4), pieces, piecesEnd, pattern) <<
        ctz(rows);
    }
    set<i32>(target, first >> 5, word);
  }
}
