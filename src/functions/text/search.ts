// Looking for plain text, on its bytes.

import { type Column, HEAP, makeColumn, nullColumn } from "../../columns/mod.ts";
import { callOf, type FunctionDefinition, literal, type VectorInput } from "../../expr/mod.ts";
import { AT_END, AT_START } from "../../kernels/constants/cuts.ts";
import { BOOL, INT64 } from "../../types/mod.ts";
import { add } from "../arithmetic.ts";
import { compareColumns } from "../compare_columns.ts";
import { booleanResult, numberResult, textArguments, textSizeBytes } from "../kernel_columns.ts";
import { BYTES, onKernels, shorthand, TEXT } from "../makers/mod.ts";
import { Needle } from "./needles.ts";

function positions(input: VectorInput, countsPoints: boolean): Column {
  const { args, length, memory } = input;
  const [text, part] = args.map((arg) => textArguments(arg, memory));
  return numberResult(
    INT64,
    input,
    (target) => memory.kernels.findParts(countsPoints, ...text, ...part, length, target),
  );
}

export const contains = onKernels("contains", {
  takes: [BYTES, BYTES],
  returns: BOOL,
  prepare({ args: [, part] }) {
    if (part.kind === "literal" && textSizeBytes(part.value) > 0) {
      const [start = 0, end] = part.value.offsets;
      const needle = new Needle(part.value.values.subarray(start, end) as Uint8Array);
      return {
        kernels: ["searchBatch"],
        run: ({ args: [text], length, validity, memory }) =>
          makeColumn(BOOL, length, { values: needle.rowsIn(text, memory), validity }),
      };
    }
    return {
      kernels: ["findParts", "compareNumbers"],
      run(input) {
        const { length, validity, memory } = input;
        const operands = [positions(input, false), nullColumn(INT64, 1, HEAP)];
        const values = compareColumns({ isLess: true, negates: true }, operands, length, memory);
        return makeColumn(BOOL, length, { values, validity });
      },
    };
  },
});

/** Whether the first argument has the second at that side. */
export function hasAffix(side: number, input: VectorInput): Column {
  const { args, length, memory } = input;
  const [text, part] = args.map((arg) => textArguments(arg, memory));
  return booleanResult(
    input,
    (target) => memory.kernels.matchAffix(side, ...text, ...part, length, target),
  );
}

function affixTest(name: string, side: number): FunctionDefinition {
  return onKernels(name, {
    takes: [BYTES, BYTES],
    returns: BOOL,
    kernels: ["matchAffix"],
    run: (input) => hasAffix(side, input),
  });
}

export const startsWith = affixTest("startsWith", AT_START);
export const endsWith = affixTest("endsWith", AT_END);

/** The index of the first occurrence, from 0, or -1. */
export const textFind = onKernels("textFind", {
  takes: [TEXT, TEXT],
  returns: INT64,
  kernels: ["findParts"],
  run: (input) => positions(input, true),
});

/** The position of the first occurrence, from 1, or 0. */
export const strpos = shorthand(
  "strpos",
  [TEXT, TEXT],
  (args) => callOf(add, [callOf(textFind, args), literal(1)]),
);
