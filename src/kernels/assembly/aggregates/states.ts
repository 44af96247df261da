// A state is some bytes of a group's row, which start as zeros. In every kernel of this folder,
// group 0's state is at `states`, and the others follow `stride` apart. `groups` has each row's
// group, or is 0 if all are in group 0. Nulls are sent to group -1, whose state nobody reads.

import { get } from "../support/arrays.ts";

// @inline
export function stateOf(states: usize, stride: usize, groups: usize, row: i32): usize {
  return states + <usize> get<i32>(groups, row) * stride;
}

// @inline
export function stateOrOnly(states: usize, stride: usize, groups: usize, row: i32): usize {
  return groups == 0 ? states : stateOf(states, stride, groups, row);
}

// @inline
export function addToCount(state: usize, count: i64): void {
  store<i64>(state, load<i64>(state) + count);
}

// @kernel
export function countRows(states: usize, stride: usize, groups: usize, count: i32): void {
  if (groups == 0) return addToCount(states, count);
  for (let row = 0; row < count; row++) addToCount(stateOf(states, stride, groups, row), 1);
}
