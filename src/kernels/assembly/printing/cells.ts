// The short cuts of the text writers. A column's usual values are printed as cells, one after the
// other. `ends` has the address of the first, and gets the address after each. A printer gives the
// row at which it breaks off. `joinRows` then deals the cells of all columns out into rows.

import { get, isValid, set } from "../support/arrays.ts";
import { copyLoosely } from "../support/bytes.ts";
import { putFloat, putInteger } from "./digits.ts";

const LF = 10;
const SPACE = 32;
const QUOTE = 34;
/** The first byte of a byte-order mark. */
const MARK_START = 0xef;

// @inline
function put(to: usize, from: usize, length: usize): usize {
  // Most cells and marks take one step, which then has no loop around it.
  v128.store(to, v128.load(from));
  if (length > 16) copyLoosely(to + 16, from + 16, length - 16);
  return to + length;
}

function printNumbers<T>(
  ends: usize,
  rows: i32,
  validity: usize,
  nullText: usize,
  nullLength: usize,
  values: usize,
): i32 {
  let to = load<usize>(ends);
  for (let row = 0; row < rows; row++) {
    if (!isValid(validity, row)) to = put(to, nullText, nullLength);
    else {
      to = isFloat<T>()
        ? putFloat(to, get<f64>(values, row))
        : putInteger(to, get<i64>(values, row));
      if (to == 0) return row;
    }
    set<usize>(ends + 4, row, to);
  }
  return rows;
}

/** Values of 64 bits: doubles, or else signed integers. */
// @kernel
export function printNumberCells(
  ends: usize,
  rows: i32,
  validity: usize,
  nullText: usize,
  nullLength: usize,
  values: usize,
  areFloats: i32,
): i32 {
  return areFloats
    ? printNumbers<f64>(ends, rows, validity, nullText, nullLength, values)
    : printNumbers<i64>(ends, rows, validity, nullText, nullLength, values);
}

/** The text of a dictionary whose entries are all known to be plain. */
// @kernel
export function copyCodedCells(
  ends: usize,
  rows: i32,
  validity: usize,
  nullText: usize,
  nullLength: usize,
  codes: usize,
  offsets: usize,
  text: usize,
  isQuoted: i32,
): i32 {
  let to = load<usize>(ends);
  for (let row = 0; row < rows; set<usize>(ends, ++row, to)) {
    if (!isValid(validity, row)) {
      to = put(to, nullText, nullLength);
      continue;
    }
    const entry = offsets + 4 * get<usize>(codes, row);
    const from = load<usize>(entry);
    store<u8>(to, QUOTE);
    to = put(to + isQuoted, text + from, load<usize>(entry, 4) - from);
    store<u8>(to, QUOTE);
    to += isQuoted;
  }
  return rows;
}

/**
 * Text without quotes, control characters and `special`, which no reader could take for null.
 * Unless `codes` is 0, it has each row's place among the texts.
 */
// @kernel
export function printTextCells(
  ends: usize,
  rows: i32,
  validity: usize,
  nullText: usize,
  nullLength: usize,
  codes: usize,
  offsets: usize,
  text: usize,
  special: i32,
  isQuoted: i32,
): i32 {
  const quotes = i8x16.splat(<i8> QUOTE);
  const specials = i8x16.splat(<i8> special);
  const spaces = i8x16.splat(<i8> SPACE);
  let to = load<usize>(ends);
  for (let row = 0; row < rows; set<usize>(ends, ++row, to)) {
    if (!isValid(validity, row)) {
      to = put(to, nullText, nullLength);
      continue;
    }
    const entry = codes == 0 ? row : get<i32>(codes, row);
    const from = text + get<usize>(offsets, entry);
    const length = text + get<usize>(offsets + 4, entry) - from;
    // It is copied as it is checked. If it is not plain, the copy is simply not counted.
    store<u8>(to, QUOTE);
    to += isQuoted;
    for (let at: usize = 0; at < length; at += 16) {
      const bytes = v128.load(from + at);
      v128.store(to + at, bytes);
      const marks = v128.or(i8x16.eq(bytes, quotes), i8x16.eq(bytes, specials));
      const stops = i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, spaces)));
      if (stops != 0 && at + ctz(stops) < length) return row;
    }
    if (!isQuoted) {
      if (length == 0 || length == nullLength || load<u8>(from + length - 1) == SPACE) return row;
      if (load<u8>(from) == SPACE || load<u8>(from) == MARK_START) return row;
    }
    to += length;
    store<u8>(to, QUOTE);
    to += isQuoted;
  }
  return rows;
}

/**
 * `ends` has `rows + 1` addresses for each column. `marks` has the offsets in `markText` of what
 * precedes each column, and then of what ends a row. It gives the address after the last row.
 */
// @kernel
export function joinRows(
  to: usize,
  ends: usize,
  rows: usize,
  columns: usize,
  marks: usize,
  markText: usize,
): usize {
  const lastMark = marks + 4 * columns;
  const step = rows * 4 + 4;
  for (const stop = ends + 4 * rows; ends < stop; ends += 4) {
    let cell = ends;
    for (let mark = marks;; mark += 4, cell += step) {
      const start = load<usize>(mark);
      to = put(to, markText + start, load<usize>(mark, 4) - start);
      if (mark == lastMark) break;
      const from = load<usize>(cell);
      to = put(to, from, load<usize>(cell, 4) - from);
    }
  }
  return to;
}

/** The same for rows whose cells have one byte between them, and a line feed after the last. */
// @kernel
export function joinDelimited(
  to: usize,
  ends: usize,
  rows: usize,
  columns: usize,
  delimiter: i32,
): usize {
  const step = rows * 4 + 4;
  for (const stop = ends + 4 * rows; ends < stop; ends += 4) {
    for (let cell = ends, last = ends + columns * step; cell < last; cell += step) {
      const from = load<usize>(cell);
      to = put(to, from, load<usize>(cell, 4) - from);
      store<u8>(to++, delimiter);
    }
    store<u8>(to - 1, LF);
  }
  return to;
}
