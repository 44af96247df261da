// Lengths and parts of text. A part is a view of its argument, so nothing is copied in a loop.

import type { FunctionDefinition } from "../../expr/mod.ts";
import { INT64, STRING } from "../../types/mod.ts";
import {
  type ByteOutput,
  BYTES,
  COUNT,
  formula,
  onStored,
  optional,
  type Parameter,
  TEXT,
} from "../makers/mod.ts";
import {
  codePointAt,
  countCodePoints,
  holdsAt,
  indexOfBytes,
  positionOf,
  skipBack,
  skipForward,
} from "./utf8.ts";

type Cut<Rest extends unknown[]> = (
  output: ByteOutput,
  bytes: Uint8Array,
  start: number,
  end: number,
  ...rest: Rest
) => void;

type Range = [part: Uint8Array, from: number, to: number];

/** A function from text and other arguments to text. */
export function textChange<Rest extends unknown[]>(
  name: string,
  others: readonly Parameter[],
  run: Cut<Rest>,
): FunctionDefinition {
  return onStored(name, { takes: [TEXT, ...others], returns: STRING, run });
}

export const length = onStored("length", { takes: [TEXT], returns: INT64, run: countCodePoints });

export const octetLength = formula("octetLength", {
  takes: [BYTES],
  returns: INT64,
  source: ([{ start, end }]) => `${end} - ${start}`,
});

/** The first code point, or 0 for empty text. */
export const ascii = onStored("ascii", {
  takes: [TEXT],
  returns: INT64,
  run: (bytes: Uint8Array, start: number, end: number) =>
    start < end ? codePointAt(bytes, start) : 0,
});

/** A negative count leaves out that many at the other end. */
export const left = textChange(
  "left",
  [COUNT],
  (output, bytes, start, end, count: number) =>
    output.view(bytes, start, positionOf(bytes, start, end, count)),
);

export const right = textChange(
  "right",
  [COUNT],
  (output, bytes, start, end, count: number) =>
    output.view(bytes, count === 0 ? end : positionOf(bytes, start, end, -count), end),
);

/** As JS's `slice`, in code points. */
export const textSlice = textChange(
  "textSlice",
  [COUNT, optional(COUNT)],
  (output, bytes, start, end, from: number, to: number = Infinity) => {
    const first = positionOf(bytes, start, end, from);
    output.view(bytes, first, Math.max(first, positionOf(bytes, start, end, to)));
  },
);

/** From an index, which counts from 0, for a length. */
export const textSubstr = textChange(
  "textSubstr",
  [COUNT, optional(COUNT)],
  (output, bytes, start, end, from: number, count: number = Infinity) => {
    const first = positionOf(bytes, start, end, from);
    output.view(bytes, first, skipForward(bytes, first, end, count));
  },
);

/** SQL's: from a position, which counts from 1, for a length, which reaches back if negative. */
export const substring = textChange(
  "substring",
  [COUNT, optional(COUNT)],
  (output, bytes, start, end, position: number, count: number = Infinity) => {
    const index = position < 0 ? countCodePoints(bytes, start, end) + position : position - 1;
    const from = Math.max(0, Math.min(index, index + count));
    const first = skipForward(bytes, start, end, from);
    output.view(
      bytes,
      first,
      skipForward(bytes, first, end, Math.max(index, index + count) - from),
    );
  },
);

const WHITE_SPACE = /\p{White_Space}/u;

function isSpace(point: number): boolean {
  if (point < 0x80) return point === 32 || (point >= 9 && point <= 13);
  return WHITE_SPACE.test(String.fromCodePoint(point));
}

/** Removes white space, or the characters of a second argument. */
function trimming(name: string, atStart: boolean, atEnd: boolean): FunctionDefinition {
  return textChange(
    name,
    [optional(TEXT)],
    (output, bytes, start, end, set?: Uint8Array, from: number = 0, to: number = 0) => {
      while (atStart && start < end) {
        const next = skipForward(bytes, start, end, 1);
        if (!isTrimmed(bytes, start, next, set, from, to)) break;
        start = next;
      }
      while (atEnd && start < end) {
        const last = skipBack(bytes, start, end, 1);
        if (!isTrimmed(bytes, last, end, set, from, to)) break;
        end = last;
      }
      output.view(bytes, start, end);
    },
  );
}

function isTrimmed(
  bytes: Uint8Array,
  start: number,
  end: number,
  set: Uint8Array | undefined,
  from: number,
  to: number,
): boolean {
  return set
    ? indexOfBytes(set, from, to, bytes, start, end) >= 0
    : isSpace(codePointAt(bytes, start));
}

export const trim = trimming("trim", true, true);
export const ltrim = trimming("ltrim", true, false);
export const rtrim = trimming("rtrim", false, true);

export const stripPrefix = textChange<Range>(
  "stripPrefix",
  [TEXT],
  (output, bytes, start, end, part, from, to) => {
    const rest = start + to - from;
    output.view(bytes, rest <= end && holdsAt(bytes, start, part, from, to) ? rest : start, end);
  },
);

export const stripSuffix = textChange<Range>(
  "stripSuffix",
  [TEXT],
  (output, bytes, start, end, part, from, to) => {
    const rest = end - (to - from);
    output.view(bytes, start, rest >= start && holdsAt(bytes, rest, part, from, to) ? rest : end);
  },
);
