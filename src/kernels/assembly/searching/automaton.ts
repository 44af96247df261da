// Runs a deterministic automaton, whose table is as constants/automata.ts says.

import * as Table from "../../constants/automata.ts";
import { get, setBit } from "../support/arrays.ts";
import { pointAt, sizeOfPoint } from "../support/utf8.ts";

/**
 * Sets the bits of those listed rows that the automaton accepts, from place `first` of the list on.
 * `classes` has a byte for each of the first `pointCount` code points: its column, less 128. It stops
 * at a row that reaches an unknown cell, and gives that row's place, or `count` at the end.
 */
// @kernel
export function runAutomaton(
  offsets: usize,
  bytes: usize,
  rows: usize,
  first: i32,
  count: i32,
  table: usize,
  classes: usize,
  pointCount: i32,
  target: usize,
): i32 {
  for (let i = first; i < count; i++) {
    const row = get<i32>(rows, i);
    const end = bytes + <usize> get<i32>(offsets + 4, row);
    let at = bytes + <usize> get<i32>(offsets, row);
    let state = <usize> Table.START;
    while (at < end && state >= <usize> Table.START) {
      let column = <i32> load<u8>(at);
      if (column < 128) at++;
      else {
        const point = pointAt(at);
        at += <usize> sizeOfPoint(column);
        column = Table.UNKNOWN_COLUMN + (point < pointCount ? <i32> get<u8>(classes, point) : 0);
      }
      state = load<usize>(table + <usize> column * 4 + state);
    }
    if (state >= <usize> Table.START) state = get<usize>(table + state, Table.END_COLUMN);
    if (state == <usize> Table.UNKNOWN) return i;
    if (state == <usize> Table.ACCEPTED) setBit(target, row);
  }
  return count;
}
