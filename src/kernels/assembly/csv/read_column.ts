// Reads one column of the cells that `findCsvCells` found, for as long as they are spelt as usual.

import {
  POWERS_OFFSET,
  QUOTE_OFFSET,
  READS_DATES,
  READS_FLOATS,
  READS_INTEGERS,
  READS_MICROS,
  READS_TEXTS,
} from "../../constants/csv.ts";
import { equalBytes } from "../support/byte_masks.ts";
import { copyLoosely } from "../support/bytes.ts";
import { readDate, readMicros } from "./dates.ts";
import { readFloat, readInteger } from "./numbers.ts";

const SPACE = 32;

/** `quote` is -1 for a cell without quotes. `offset` points at where the text before it ends. */
// @inline
function readText(
  from: usize,
  length: i32,
  quote: i32,
  text: usize,
  textRoom: i32,
  offset: usize,
): bool {
  const used = load<i32>(offset);
  if (length > textRoom - used || (quote < 0 && load<u8>(from) == SPACE)) return false;
  for (let at = 0; quote >= 0 && at < length; at += 16) {
    const quotes = equalBytes(v128.load(from + at), quote);
    if (quotes != 0 && at + ctz(quotes) < length) return false;
  }
  copyLoosely(text + used, from, length);
  store<i32>(offset, used + length, 4);
  return true;
}

// @inline
function readCells(
  kind: i32,
  cells: usize,
  stride: usize,
  row: i32,
  endRow: i32,
  shared: usize,
  validity: usize,
  values: usize,
  mark: i32,
  text: usize,
  textRoom: i32,
): i32 {
  const quote = load<i32>(shared, QUOTE_OFFSET);
  const powers = shared + POWERS_OFFSET;
  for (; row < endRow; row++, cells += stride) {
    let from = load<usize>(cells);
    let length = <i32> (load<usize>(cells, 4) - from) - 1;
    const target = values + <usize> row * (kind == READS_TEXTS || kind == READS_DATES ? 4 : 8);
    if (length == 0) {
      const bits = validity + (row >> 3);
      store<u8>(bits, <i32> load<u8>(bits) & ~(1 << (row & 7)));
      store<i32>(shared, 1);
      if (kind == READS_TEXTS) store<i32>(target, load<i32>(target), 4);
      continue;
    }
    const isQuoted = <i32> load<u8>(from) == quote;
    if (isQuoted) {
      from++;
      length -= 2;
    }
    if (kind == READS_TEXTS) {
      if (!readText(from, length, isQuoted ? quote : -1, text, textRoom, target)) break;
    } else if (kind == READS_INTEGERS) {
      if (!readInteger(from, length, powers, target)) break;
    } else if (kind == READS_FLOATS) {
      if (!readFloat(from, length, mark, powers, target)) break;
    } else if (kind == READS_DATES) {
      if (!readDate(from, length, target)) break;
    } else if (!readMicros(from, length, mark, powers, target)) break;
  }
  return row;
}

/**
 * Stores the rows from `row` to `end`, whose cells are noted `step` bytes apart, and gives the row
 * at which that breaks off. An empty cell is null. `mark` is the decimal mark, or the letter that
 * ends a timestamp. For text, `values` has the offsets, and `text` has `room` for the bytes.
 */
// @kernel
export function readCsvColumn(
  kind: i32,
  cells: usize,
  step: usize,
  row: i32,
  end: i32,
  shared: usize,
  bits: usize,
  values: usize,
  mark: i32,
  text: usize,
  room: i32,
): i32 {
  if (kind == READS_TEXTS) {
    return readCells(READS_TEXTS, cells, step, row, end, shared, bits, values, 0, text, room);
  }
  if (kind == READS_INTEGERS) {
    return readCells(READS_INTEGERS, cells, step, row, end, shared, bits, values, 0, 0, 0);
  }
  if (kind == READS_FLOATS) {
    return readCells(READS_FLOATS, cells, step, row, end, shared, bits, values, mark, 0, 0);
  }
  return kind == READS_DATES
    ? readCells(READS_DATES, cells, step, row, end, shared, bits, values, 0, 0, 0)
    : readCells(READS_MICROS, cells, step, row, end, shared, bits, values, mark, 0, 0);
}
