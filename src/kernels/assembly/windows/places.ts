// A row's place is its number in the window's input, as an Int64.

import { get, set } from "../support/arrays.ts";

// @kernel
export function fillPlaces(first: f64, count: i32, target: usize): void {
  for (let i = 0; i < count; i++) set<i64>(target, i, <i64> first + i);
}

/** The number of each place's stretch of `1 << bits` rows. */
// @kernel
export function stretchesOfPlaces(places: usize, count: i32, bits: i32, target: usize): void {
  for (let i = 0; i < count; i++) set<i32>(target, i, <i32> (get<i64>(places, i) >> bits));
}

/** The rows in the order of their places, which are all those from `first` on. */
// @kernel
export function orderByPlace(places: usize, count: i32, first: f64, rows: usize): void {
  for (let i = 0; i < count; i++) set<i32>(rows, <i32> (get<i64>(places, i) - <i64> first), i);
}
