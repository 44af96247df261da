// The functions and data that every JS engine is given. daft_udfs.py has their Python twins.

import { func } from "../../mod.ts";

export const onNumber = (x: number): number => x * 1.5 + 1;
export const onText = (text: string): string => text.slice(0, text.indexOf("@")).toUpperCase();

export const numberAt = (row: number): number => row % 1000 / 4;
export const textAt = (row: number): string => `user${row * 7919 % 100_003}@example.com`;

/** A case such as `text-10m` as its kind and size, or null for the other cases. */
export function rowCase(
  name: string,
): { isText: boolean; rows: number } | null {
  const [, kind, millions] = /^(number|text)-(\d+)m$/.exec(name) ?? [];
  return kind ? { isText: kind === "text", rows: Number(millions) * 1e6 } : null;
}

/** A few microseconds of arithmetic for each row, or `rounds` times as much. */
export const heavy = func((x: number, rounds: number): number => {
  let state = x | 1;
  for (let i = 0; i < 500 * rounds; i++) {
    state = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d);
  }
  return state & 1023;
}, { returns: Number, module: import.meta.url });

export const CALLS = 10_000;
export const CONCURRENCY = 100;

/** Nine calls in ten take 1 to 9 ms, and the tenth 55 ms. The mean is 10 ms. */
export function callMs(row: number): number {
  return row * 7 % 10 || 55;
}
