// SQL's patterns: `%` stands for any text and `_` for one code point.
//
// A constant pattern first narrows the batch by one of its plain parts: a prefix, a suffix, or else
// the longest. That is all there is to `a%`, `%a` and `%a%`. Others then match the remaining rows.

import {
  type Bitmap,
  buildColumn,
  isValid,
  makeColumn,
  residentColumn,
  setBit,
  textReader,
} from "../../columns/mod.ts";
import { callOf, type Expr, type VectorFunction, type VectorInput } from "../../expr/mod.ts";
import { AT_END, AT_START } from "../../kernels/constants/cuts.ts";
import type { HeapArena, KernelName } from "../../kernels/mod.ts";
import { quote, WeftError } from "../../support/mod.ts";
import { BOOL, STRING } from "../../types/mod.ts";
import { booleanResult, textArguments, textRows } from "../kernel_columns.ts";
import {
  constant,
  constantOf,
  knownValue,
  onKernels,
  optional,
  shorthand,
  TEXT,
} from "../makers/mod.ts";
import { lower } from "./letter_case.ts";
import { Needle } from "./needles.ts";
import { hasAffix } from "./search.ts";

/** Some `_`s, perhaps a `%`, and then plain text. Among wildcards, order makes no difference. */
interface Piece {
  skips: number;
  floats: boolean;
  text: string;
}

const encoder = new TextEncoder();

function piecesOf(pattern: string, escape: string): Piece[] {
  const pieces: Piece[] = [{ skips: 0, floats: false, text: "" }];
  let isEscaped = false;
  for (const character of pattern) {
    if (isEscaped || (character !== escape && character !== "%" && character !== "_")) {
      pieces.at(-1)!.text += character;
      isEscaped = false;
    } else if (character === escape) isEscaped = true;
    else {
      if (pieces.at(-1)!.text !== "") pieces.push({ skips: 0, floats: false, text: "" });
      if (character === "%") pieces.at(-1)!.floats = true;
      else pieces.at(-1)!.skips++;
    }
  }
  if (!isEscaped) return pieces;
  throw new WeftError(
    "parse",
    `The pattern ${quote(pattern)} ends with its escape character. Write that twice to match it.`,
  );
}

/** The pieces as `matchLike` takes them. */
function compile(pieces: readonly Piece[]): { table: Int32Array; bytes: Uint8Array } {
  let start = 0;
  const cells = pieces.flatMap(({ skips, floats, text }) => {
    const size = encoder.encode(text).length;
    return [skips, +floats, (start += size) - size, size];
  });
  return {
    table: Int32Array.from(cells),
    bytes: encoder.encode(pieces.map(({ text }) => text).join("")),
  };
}

function placed(
  { table, bytes }: ReturnType<typeof compile>,
  memory: HeapArena,
): [pieces: number, pieceCount: number, pattern: number] {
  return [memory.address(table), table.length / 4, memory.address(bytes)];
}

/** A quick test that every matching row passes. */
interface Prefilter {
  readonly kernel: KernelName;
  /** Whether every row that passes also matches. */
  readonly isExact: boolean;
  rows(input: VectorInput): Uint8Array;
}

function prefilterOf(pieces: readonly Piece[]): Prefilter | null {
  const [first, last] = [pieces[0], pieces.at(-1)!];
  const isSimple = pieces.every(({ skips }) => skips === 0) &&
    pieces.filter(({ text }) => text !== "").length === 1;
  const affix = (side: number, { text }: Piece, isExact: boolean): Prefilter => {
    const part = buildColumn(STRING, [text]);
    const rows = (input: VectorInput): Uint8Array =>
      hasAffix(side, { ...input, args: [input.args[0], part] }).values as Uint8Array;
    return { kernel: "matchAffix", isExact, rows };
  };
  const longest = pieces.reduce((a, b) => b.text.length > a.text.length ? b : a);
  if (longest.text === "") return null;
  if (last.text !== "") return affix(AT_END, last, isSimple && last.floats);
  if (first.skips === 0 && !first.floats) return affix(AT_START, first, isSimple);
  const needle = new Needle(encoder.encode(longest.text));
  const rows = ({ args, memory }: VectorInput): Uint8Array => needle.rowsIn(args[0], memory);
  return { kernel: "searchBatch", isExact: isSimple, rows };
}

function constantMatcher(pieces: readonly Piece[]): VectorFunction {
  const [prefilter, compiled] = [prefilterOf(pieces), compile(pieces)];
  const kernels: KernelName[] = prefilter ? [prefilter.kernel] : [];
  return {
    kernels: prefilter?.isExact ? kernels : [...kernels, "matchLike"],
    run(input) {
      const { args: [given], length, validity, memory } = input;
      const text = residentColumn(given, memory);
      const candidates: Bitmap = prefilter && prefilter.rows({ ...input, args: [text] });
      if (prefilter?.isExact) return makeColumn(BOOL, length, { values: candidates!, validity });
      const rows = [...textRows(text, memory), memory.address(candidates), length] as const;
      return booleanResult(
        input,
        (target) => memory.kernels.matchLike(...rows, ...placed(compiled, memory), target),
      );
    },
  };
}

function varyingMatcher(escape: string): VectorFunction {
  return {
    kernels: ["matchLike"],
    run(input) {
      const { args: [text, patterns], length, memory } = input;
      const [offsets, step, bytes] = textArguments(text, memory);
      const [read, answer] = [textReader(patterns), memory.output(Uint8Array, 4)];
      const known = new Map<string, ReturnType<typeof placed>>();
      const result = booleanResult(input, () => {});
      for (let row = 0; row < length; row++) {
        if (!isValid(result, row)) continue;
        const pattern = read(patterns.length === 1 ? 0 : row);
        let compiled = known.get(pattern);
        if (!compiled) {
          known.set(pattern, compiled = placed(compile(piecesOf(pattern, escape)), memory));
        }
        const own = offsets + row * step * 4;
        memory.kernels.matchLike(own, bytes, 0, 1, ...compiled, answer.byteOffset);
        if (answer[0] !== 0) setBit(result.values as Uint8Array, row);
      }
      return result;
    },
  };
}

function escapeOf(given: Expr): string {
  const escape = constantOf<string>(given);
  if ([...escape].length <= 1) return escape;
  throw new WeftError("type", `A pattern's escape is one character, not ${quote(escape)}.`);
}

const TAKES = [TEXT, TEXT, optional(constant(TEXT), "")];

/** Takes the text, the pattern, and perhaps a character that makes the next one plain. */
export const like = onKernels("like", {
  takes: TAKES,
  returns([, pattern, escape]) {
    piecesOf(knownValue(pattern) ?? "", escapeOf(escape));
    return BOOL;
  },
  fallible: ([, pattern, escape]) => pattern.kind !== "literal" && escapeOf(escape) !== "",
  prepare({ args: [, pattern, escape] }) {
    if (pattern.kind !== "literal") return varyingMatcher(escapeOf(escape));
    return constantMatcher(piecesOf(knownValue(pattern) ?? "", escapeOf(escape)));
  },
});

export const ilike = shorthand(
  "ilike",
  TAKES,
  (args) => callOf(like, args.map((arg) => callOf(lower, [arg]))),
);
