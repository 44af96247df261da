// Lengths and parts of text.

import { buildColumn, type Column } from "../../columns/mod.ts";
import type { FunctionDefinition } from "../../expr/mod.ts";
import * as Cut from "../../kernels/constants/cuts.ts";
import { INT64, STRING } from "../../types/mod.ts";
import {
  countArguments,
  cutResult,
  MAX_INT64,
  numberResult,
  textArguments,
  textRows,
  textSizeBytes,
} from "../kernel_columns.ts";
import { BYTES, COUNT, onKernels, optional, type Parameter, TEXT } from "../makers/mod.ts";

export const length = onKernels("length", {
  takes: [TEXT],
  returns: INT64,
  kernels: ["countCodePoints"],
  run(input) {
    const { args: [text], length, memory } = input;
    const ranks = memory.allocate(textSizeBytes(text) / 4 + 16);
    return numberResult(
      INT64,
      input,
      (target) => memory.kernels.countCodePoints(...textRows(text, memory), length, ranks, target),
    );
  },
});

export const octetLength = onKernels("octetLength", {
  takes: [BYTES],
  returns: INT64,
  kernels: ["countBytes"],
  run(input) {
    const { args: [text], length, memory } = input;
    const offsets = text.offsets.length > 0
      ? memory.address(text.offsets)
      : textRows(text, memory)[0];
    return numberResult(
      INT64,
      input,
      (target) => memory.kernels.countBytes(offsets, length, target),
    );
  },
});

/** The first code point, or 0 for empty text. */
export const ascii = onKernels("ascii", {
  takes: [TEXT],
  returns: INT64,
  kernels: ["firstCodePoints"],
  run(input) {
    const { args: [text], length, memory } = input;
    return numberResult(
      INT64,
      input,
      (target) => memory.kernels.firstCodePoints(...textRows(text, memory), length, target),
    );
  },
});

const TO_THE_END: Column = buildColumn(INT64, [MAX_INT64]);

function cutting(name: string, cut: number, others: readonly Parameter[]): FunctionDefinition {
  return onKernels(name, {
    takes: [TEXT, COUNT, ...others],
    returns: STRING,
    kernels: ["cutText", "gatherBytes"],
    run(input) {
      const { args: [given, first, second = TO_THE_END], length, memory } = input;
      const text = textArguments(given, memory);
      const counts = [...countArguments(first, memory), ...countArguments(second, memory)] as const;
      return cutResult(
        input,
        text[2],
        (starts, ends) => memory.kernels.cutText(cut, ...text, ...counts, length, starts, ends),
      );
    },
  });
}

/** A negative count leaves out that many at the other end. */
export const left = cutting("left", Cut.LEFT, []);
export const right = cutting("right", Cut.RIGHT, []);
/** As JS's `slice`, in code points. */
export const textSlice = cutting("textSlice", Cut.SLICE, [optional(COUNT)]);
/** From an index, which counts from 0, for a length. */
export const textSubstr = cutting("textSubstr", Cut.SUBSTR, [optional(COUNT)]);
/** SQL's: from a position, which counts from 1, for a length, which reaches back if negative. */
export const substring = cutting("substring", Cut.SUBSTRING, [optional(COUNT)]);

function removing(
  name: string,
  kernel: "trimText" | "stripAffix",
  sides: number,
  removed: Parameter,
): FunctionDefinition {
  return onKernels(name, {
    takes: [TEXT, removed],
    returns: STRING,
    kernels: [kernel, "gatherBytes"],
    run(input) {
      const { args, length, memory } = input;
      const [text, part = [0, 0, 0] as const] = args.map((arg) => textArguments(arg, memory));
      return cutResult(
        input,
        text[2],
        (starts, ends) => memory.kernels[kernel](sides, ...text, ...part, length, starts, ends),
      );
    },
  });
}

/** Removes white space, or the characters of a second argument. */
export const trim = removing("trim", "trimText", Cut.AT_START | Cut.AT_END, optional(TEXT));
export const ltrim = removing("ltrim", "trimText", Cut.AT_START, optional(TEXT));
export const rtrim = removing("rtrim", "trimText", Cut.AT_END, optional(TEXT));

export const stripPrefix = removing("stripPrefix", "stripAffix", Cut.AT_START, TEXT);
export const stripSuffix = removing("stripSuffix", "stripAffix", Cut.AT_END, TEXT);
