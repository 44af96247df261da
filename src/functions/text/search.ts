// Looking for plain text, on its bytes.

import { callOf, literal } from "../../expr/mod.ts";
import { BOOL, INT64 } from "../../types/mod.ts";
import { add } from "../arithmetic.ts";
import { BYTES, formula, knownValue, onStored, shorthand, TEXT } from "../makers/mod.ts";
import { countCodePoints, holdsAt, indexOfBytes, Needle } from "./utf8.ts";

/** A function of two ranges of bytes. */
export type OnTwoRanges<Result> = (
  bytes: Uint8Array,
  start: number,
  end: number,
  part: Uint8Array,
  from: number,
  to: number,
) => Result;

const occursIn: OnTwoRanges<boolean> = (bytes, start, end, part, from, to) =>
  indexOfBytes(bytes, start, end, part, from, to) >= 0;

export const contains = onStored("contains", {
  takes: [BYTES, BYTES],
  returns: BOOL,
  prepare({ args }) {
    const part = knownValue(args[1]);
    if (typeof part !== "string") return occursIn;
    const needle = new Needle(new TextEncoder().encode(part));
    return (bytes: Uint8Array, start: number, end: number) =>
      needle.indexIn(bytes, start, end) >= 0;
  },
});

export const startsWith = formula("startsWith", {
  takes: [BYTES, BYTES],
  returns: BOOL,
  source: ([a, b], code) =>
    `${a.end} - ${a.start} >= ${b.end} - ${b.start} && ` +
    `${code.bind("holdsAt", holdsAt)}(${a.value}, ${a.start}, ${b.value}, ${b.start}, ${b.end})`,
});

export const endsWith = formula("endsWith", {
  takes: [BYTES, BYTES],
  returns: BOOL,
  source([a, b], code) {
    const [at, holds] = [`${a.end} - (${b.end} - ${b.start})`, code.bind("holdsAt", holdsAt)];
    return `${at} >= ${a.start} && ${holds}(${a.value}, ${at}, ${b.value}, ${b.start}, ${b.end})`;
  },
});

const findPart: OnTwoRanges<number> = (bytes, start, end, part, from, to) => {
  const at = indexOfBytes(bytes, start, end, part, from, to);
  return at < 0 ? -1 : countCodePoints(bytes, start, at);
};

/** The index of the first occurrence, from 0, or -1. */
export const textFind = onStored("textFind", {
  takes: [TEXT, TEXT],
  returns: INT64,
  run: findPart,
});

/** The position of the first occurrence, from 1, or 0. */
export const strpos = shorthand(
  "strpos",
  [TEXT, TEXT],
  (args) => callOf(add, [callOf(textFind, args), literal(1)]),
);
