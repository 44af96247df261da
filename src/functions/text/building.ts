// Functions that write new text.

import { type Column, validityOver } from "../../columns/mod.ts";
import {
  callOf,
  type FunctionDefinition,
  literal,
  type VectorFunction,
  type VectorInput,
} from "../../expr/mod.ts";
import type { HeapArena, KernelName } from "../../kernels/mod.ts";
import { quote, WeftError } from "../../support/mod.ts";
import { BINARY, STRING, type Type } from "../../types/mod.ts";
import {
  countArguments,
  MAX_GUESSED_BYTES,
  textArguments,
  textResult,
  textRows,
  textSizeBytes,
} from "../kernel_columns.ts";
import {
  BYTES,
  constant,
  constantOf,
  COUNT,
  knownValue,
  onKernels,
  onValues,
  optional,
  type Parameter,
  PRINTABLE,
  repeated,
  shorthand,
  TEXT,
} from "../makers/mod.ts";

/** The address of the columns as a list of the kernels' `Part`s. */
function partsOf(columns: readonly Column[], memory: HeapArena): number {
  const parts = memory.output(Uint32Array, 4 * columns.length);
  columns.forEach((column, i) =>
    parts.set([...textArguments(column, memory), memory.address(column.validity)], 4 * i)
  );
  return parts.byteOffset;
}

/** The size of an argument over all rows. */
function spreadBytes(column: Column, length: number): number {
  return textSizeBytes(column) * (column.length === 1 ? length : 1);
}

function joined(type: Type, input: VectorInput, isSeparated: boolean): Column {
  const { args, length, memory } = input;
  const sizes = args.map((arg) => spreadBytes(arg, length));
  if (isSeparated) sizes[0] *= args.length - 2;
  const guess = Math.min(MAX_GUESSED_BYTES, sizes.reduce((total, size) => total + size));
  const rows = [partsOf(args, memory), args.length, isSeparated, length] as const;
  return textResult(
    type,
    input,
    guess,
    (ends, target, capacity) => memory.kernels.joinText(...rows, capacity, ends, target),
  );
}

function joining(name: string, part: Parameter, nulls: "skip" | "spread"): FunctionDefinition {
  const returns = part === BYTES ? BINARY : STRING;
  return onKernels(name, {
    takes: [part, repeated(part)],
    returns,
    kernels: ["joinText"],
    readsNulls: nulls === "skip",
    run: (input) => joined(returns, nulls === "skip" ? { ...input, validity: null } : input, false),
  });
}

/** SQL's `concat`, which skips nulls. */
export const concat = joining("concat", PRINTABLE, "skip");
/** SQL's `||`: a null gives null. */
export const textConcat = joining("textConcat", PRINTABLE, "spread");
export const binaryConcat = joining("binaryConcat", BYTES, "spread");

/** Joins the values that are not null, with the first argument between them. */
export const concatWs = onKernels("concatWs", {
  takes: [TEXT, PRINTABLE, repeated(PRINTABLE)],
  returns: STRING,
  kernels: ["joinText"],
  readsNulls: true,
  run(input) {
    const validity = validityOver(input.args[0], input.length, input.memory);
    return joined(STRING, { ...input, validity }, true);
  },
});

/** Puts the values in place of each `{}`. `{{` and `}}` stand for braces. */
export const format = shorthand(
  "format",
  [constant(TEXT), repeated(PRINTABLE)],
  ([given, ...values]) => {
    const template = constantOf<string>(given);
    const pieces = template.split(/(\{\{|\}\}|\{[^{}]*\})/);
    const places = pieces.filter((piece, i) => i % 2 === 1 && piece !== "{{" && piece !== "}}");
    if (places.length !== values.length || places.some((place) => place !== "{}")) {
      throw new WeftError(
        "type",
        `The template ${quote(template)} needs a plain {} for each of its ${values.length} values.`,
      );
    }
    const parts = pieces.map((piece, i) =>
      i % 2 === 0 ? literal(piece) : piece === "{}" ? values.shift()! : literal(piece[0])
    );
    return callOf(textConcat, parts);
  },
);

export const repeat = onKernels("repeat", {
  takes: [TEXT, COUNT],
  returns: STRING,
  fallible: true,
  prepare: () =>
    growing("repeatText", ({ args: [text, count], length, validity, memory }) => {
      const operands = [partsOf([text], memory), ...countArguments(count, memory)] as const;
      const rows = [memory.address(validity), length] as const;
      return (ends, target, capacity) =>
        memory.kernels.repeatText(...operands, ...rows, capacity, ends, target);
    }),
});

/** For a result whose size is hard to tell: `write` first gets a little more than it last needed. */
function growing(
  kernel: KernelName,
  write: (input: VectorInput) => (ends: number, target: number, capacity: number) => number,
): VectorFunction {
  let rowBytes = 0;
  return {
    kernels: [kernel],
    run(input) {
      const guess = Math.min(MAX_GUESSED_BYTES, rowBytes * input.length * 1.25);
      const result = textResult(STRING, input, guess, write(input));
      rowBytes = result.values.length / input.length;
      return result;
    },
  };
}

/** Pads to a length, or cuts to it. */
function padding(name: string, atStart: boolean): FunctionDefinition {
  return onKernels(name, {
    takes: [TEXT, COUNT, optional(TEXT, " ")],
    returns: STRING,
    fallible: ([, count, fill]) => !(knownValue<number>(count)! < 1e6 && knownValue(fill)),
    prepare: () =>
      growing("padText", ({ args: [text, count, fill], length, validity, memory }) => {
        const operands = [
          partsOf([text, fill], memory),
          atStart,
          ...countArguments(count, memory),
        ] as const;
        const rows = [memory.address(validity), length] as const;
        return (ends, target, capacity) => {
          const sizeBytes = memory.kernels.padText(...operands, ...rows, capacity, ends, target);
          if (sizeBytes >= 0) return sizeBytes;
          throw new WeftError("type", `${name} cannot pad with empty text. Give it a character.`);
        };
      }),
  });
}

export const lpad = padding("lpad", true);
export const rpad = padding("rpad", false);

/** Reverses the code points. */
export const reverse = onKernels("reverse", {
  takes: [TEXT],
  returns: STRING,
  kernels: ["reverseText"],
  run(input) {
    const { args: [text], length, memory } = input;
    const [offsets, bytes] = textRows(text, memory);
    return textResult(STRING, input, textSizeBytes(text), (ends, target) => {
      const [first] = memory.heap.view(Int32Array, offsets, 1);
      memory.kernels.shiftOffsets(offsets, length + 1, -first, ends);
      memory.kernels.reverseText(offsets, bytes, length, target);
    });
  },
});

/** Replaces every occurrence. Empty text occurs nowhere. */
export const replace = onKernels("replace", {
  takes: [TEXT, TEXT, TEXT],
  returns: STRING,
  prepare: () =>
    growing("replaceText", ({ args, length, memory }) => {
      const parts = partsOf(args, memory);
      return (ends, target, capacity) =>
        memory.kernels.replaceText(parts, length, capacity, ends, target);
    }),
});

/** Replaces each character of the second argument by its match in the third, or drops it. */
export const translate = onValues("translate", {
  takes: [TEXT, TEXT, TEXT],
  returns: STRING,
  run(text: string, from: string, to: string) {
    const [sources, targets] = [[...from], [...to]];
    let result = "";
    for (const character of text) {
      const index = sources.indexOf(character);
      result += index < 0 ? character : targets[index] ?? "";
    }
    return result;
  },
});

export const chr = onValues("chr", {
  takes: [COUNT],
  returns: STRING,
  fallible: true,
  run(point: number) {
    const isScalar = point >= 0 && point <= 0x10ffff && (point < 0xd800 || point > 0xdfff);
    if (isScalar) return String.fromCodePoint(point);
    throw new WeftError("cast", `chr got ${point}, which is the code of no character.`);
  },
});
