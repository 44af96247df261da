// Statistics from sums of deviations about a running mean, which stay accurate far from zero. A row
// is added as a state of one value would be merged (Chan, Golub and LeVeque; Pébay). A state is
// floats, of which the first counts its rows:
//
//   PRODUCT   the product
//   SPREAD    the mean, and the sum of squared deviations
//   SHAPE     the mean, and the sums of the deviations' second, third and fourth powers
//   PAIR      two means, their sums of squares, and the sum of the deviations' products

import * as Family from "../../constants/aggregates.ts";
import { get, set } from "../support/arrays.ts";
import { stateOrOnly } from "./states.ts";

// @inline
function addTo(state: usize, cell: i32, amount: f64): void {
  set<f64>(state, cell, get<f64>(state, cell) + amount);
}

/** Merges the state that has the cells `count` and `c1` to `c5`, and at least one row. */
// @inline
function mergeCells(
  family: i32,
  state: usize,
  count: f64,
  c1: f64,
  c2: f64,
  c3: f64,
  c4: f64,
  c5: f64,
): void {
  const before = get<f64>(state, 0);
  set<f64>(state, 0, before + count);
  if (family == Family.PRODUCT) {
    return set<f64>(state, 1, before == 0 ? c1 : get<f64>(state, 1) * c1);
  }
  const q = count / (before + count), gap = c1 - get<f64>(state, 1), cross = gap * before * q * gap;
  addTo(state, 1, gap * q);
  if (family == Family.PAIR) {
    const otherGap = c2 - get<f64>(state, 2);
    addTo(state, 2, otherGap * q);
    addTo(state, 3, c3 + cross);
    addTo(state, 4, c4 + otherGap * before * q * otherGap);
    return addTo(state, 5, c5 + gap * before * q * otherGap);
  }
  if (family == Family.SHAPE) {
    const p = 1 - q, m2 = get<f64>(state, 2), m3 = get<f64>(state, 3);
    const fourth = c4 + cross * gap * gap * (1 - 3 * p * q) +
      6 * gap * (p * p * c2 + q * q * m2) * gap + 4 * gap * (p * c3 - q * m3);
    addTo(state, 4, fourth);
    addTo(state, 3, c3 + cross * gap * (p - q) + 3 * gap * (p * c2 - q * m2));
  }
  addTo(state, 2, c2 + cross);
}

export function mergeMoments(family: i32, state: usize, other: usize): void {
  const count = load<f64>(other);
  if (count == 0) return;
  const c1 = load<f64>(other, 8), c2 = load<f64>(other, 16), c3 = load<f64>(other, 24);
  mergeCells(family, state, count, c1, c2, c3, load<f64>(other, 32), load<f64>(other, 40));
}

/** Only `PAIR` reads `y`. */
// @kernel
export function addMoments(
  family: i32,
  states: usize,
  stride: usize,
  groups: usize,
  x: usize,
  y: usize,
  count: i32,
): void {
  for (let row = 0; row < count; row++) {
    const state = stateOrOnly(states, stride, groups, row);
    const second = family == Family.PAIR ? get<f64>(y, row) : 0;
    mergeCells(family, state, 1, get<f64>(x, row), second, 0, 0, 0);
  }
}
