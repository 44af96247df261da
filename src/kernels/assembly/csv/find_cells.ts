// Finds the cells of well-formed CSV rows, 64 bytes at a time. It stops before any other row, which
// the parser then reads by the full grammar. A line feed must follow the text: it ends every scan.

import { equalBytes } from "../support/byte_masks.ts";

const LF = 10;
const CR = 13;
const SPACE = 32;

/** The address after a quoted cell, or 0 if it is not closed or holds the escape character. */
// @inline
function passQuoted(at: usize, end: usize, quote: i32, escape: i32): usize {
  while (<i32> load<u8>(at) == quote) {
    let hits = 0;
    for (at++; hits == 0 && at < end; at += hits ? <usize> ctz(hits) : 16) {
      hits = equalBytes(v128.load(at), quote) | equalBytes(v128.load(at), escape);
    }
    if (at >= end || <i32> load<u8>(at) != quote) return 0;
    at++;
  }
  return at;
}

/** A bit for each delimiter and control character among 16 bytes. */
// @inline
function stopsAt(at: usize, delimiters: v128, controls: v128): u64 {
  const bytes = v128.load(at);
  return <u64> i8x16.bitmask(v128.or(i8x16.eq(bytes, delimiters), i8x16.lt_u(bytes, controls)));
}

/**
 * Notes where each of a row's `width` cells starts, then where a further one would. It gives the
 * number of rows, at most `most`, and notes the start of the row after them. Unused marks are -1.
 */
// @kernel
export function findCsvCells(
  at: usize,
  end: usize,
  most: i32,
  width: usize,
  cells: usize,
  delimiter: i32,
  quote: i32,
  escape: i32,
  comment: i32,
): i32 {
  const delimiters = i8x16.splat(<i8> delimiter);
  const controls = i8x16.splat(<i8> (CR + 1));
  // The stops that lie ahead in a window of 64 bytes.
  let window = at - 64;
  let stops: u64 = 0;
  let row = 0;
  for (;; row++, cells += 4) {
    store<usize>(cells, at);
    let first = <i32> load<u8>(at);
    if (row == most || at >= end || first == comment) break;
    if (first <= SPACE && first != delimiter) break;
    const rowEnd = cells + 4 * width;
    let ending = delimiter;
    while (ending == delimiter && cells < rowEnd) {
      first = load<u8>(at);
      if (first == quote) {
        at = passQuoted(at, end, quote, escape < 0 ? quote : escape);
        if (at == 0) return row;
        window = at - 63;
        stops = 0;
      } else {
        if (first == SPACE && delimiter != SPACE) {
          while (load<u8>(at) == SPACE) at++;
          if (<i32> load<u8>(at) == quote) return row;
        }
        while (stops == 0) {
          window += 64;
          stops = stopsAt(window, delimiters, controls) |
            stopsAt(window + 16, delimiters, controls) << 16 |
            stopsAt(window + 32, delimiters, controls) << 32 |
            stopsAt(window + 48, delimiters, controls) << 48;
        }
        at = window + <usize> ctz(stops);
        stops &= stops - 1;
      }
      ending = load<u8>(at++);
      cells += 4;
      store<usize>(cells, at);
    }
    if (cells < rowEnd || (ending != LF && ending != CR)) break;
    if (ending == CR && load<u8>(at) == LF) {
      window = ++at - 64;
      stops = 0;
    }
  }
  return row;
}

/** The position of the first `byte` among `count`, or `count`. */
// @kernel
export function findByte(start: usize, count: i32, byte: i32): i32 {
  const wanted = i8x16.splat(<i8> byte);
  for (let at = 0; at < count; at += 32) {
    const first = i8x16.eq(v128.load(start + <usize> at), wanted);
    const second = i8x16.eq(v128.load(start + <usize> at, 16), wanted);
    if (!v128.any_true(v128.or(first, second))) continue;
    return min(count, at + ctz(i8x16.bitmask(first) | i8x16.bitmask(second) << 16));
  }
  return count;
}
