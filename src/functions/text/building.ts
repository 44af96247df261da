// Functions that write new text.

import { addGuarded, allValid, callOf, type FunctionDefinition, literal } from "../../expr/mod.ts";
import { quote, WeftError } from "../../support/mod.ts";
import { BINARY, STRING } from "../../types/mod.ts";
import {
  argumentSource,
  builtin,
  ByteOutput,
  BYTES,
  constant,
  constantOf,
  COUNT,
  knownValue,
  onStored,
  onValues,
  optional,
  type Parameter,
  PRINTABLE,
  repeated,
  shorthand,
  TEXT,
  writtenValue,
} from "../makers/mod.ts";
import { textChange } from "./slices.ts";
import { countCodePoints, indexOfBytes, skipBack, skipForward } from "./utf8.ts";

function joining(name: string, part: Parameter, nulls: "skip" | "spread"): FunctionDefinition {
  return builtin(name, {
    takes: [part, repeated(part)],
    resolve: () => ({ type: part === BYTES ? BINARY : STRING }),
    inline(code, args, { type }) {
      const output = code.bind("output", new ByteOutput());
      code.add(`${output}.clear();`);
      for (const arg of args) {
        addGuarded(code, arg.valid, () => code.add(`${output}.append(${argumentSource(arg)});`));
      }
      return writtenValue(code, type, output, nulls === "skip" ? "true" : allValid(code, args));
    },
  });
}

/** SQL's `concat`, which skips nulls. */
export const concat = joining("concat", PRINTABLE, "skip");
/** SQL's `||`: a null gives null. */
export const textConcat = joining("textConcat", PRINTABLE, "spread");
export const binaryConcat = joining("binaryConcat", BYTES, "spread");

/** Joins the values that are not null, with the first argument between them. */
export const concatWs = builtin("concatWs", {
  takes: [TEXT, PRINTABLE, repeated(PRINTABLE)],
  resolve: () => ({ type: STRING }),
  inline(code, [separator, ...parts]) {
    const [output, started] = [code.bind("output", new ByteOutput()), code.name("started")];
    code.add(`${output}.clear();`, `let ${started} = false;`);
    for (const part of parts) {
      addGuarded(code, part.valid, () =>
        code.add(
          `if (${started}) ${output}.append(${argumentSource(separator)});`,
          `${output}.append(${argumentSource(part)});`,
          `${started} = true;`,
        ));
    }
    return writtenValue(code, STRING, output, separator.valid);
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

export const repeat = onStored("repeat", {
  takes: [TEXT, COUNT],
  returns: STRING,
  fallible: true,
  run(output: ByteOutput, bytes: Uint8Array, start: number, end: number, count: number) {
    if (start === end || count <= 0) return;
    output.reserve((end - start) * count);
    for (let i = 0; i < count; i++) output.append(bytes, start, end);
  },
});

/** Pads to a length, or cuts to it. */
function padding(name: string, atStart: boolean): FunctionDefinition {
  return onStored(name, {
    takes: [TEXT, COUNT, optional(TEXT, " ")],
    returns: STRING,
    fallible: ([, count, fill]) => !(knownValue<number>(count)! < 1e6 && knownValue(fill)),
    run(
      output: ByteOutput,
      bytes: Uint8Array,
      start: number,
      end: number,
      count: number,
      fill: Uint8Array,
      from: number,
      to: number,
    ) {
      let missing = count - countCodePoints(bytes, start, end);
      if (missing <= 0) return output.view(bytes, start, skipForward(bytes, start, end, count));
      const fillLength = countCodePoints(fill, from, to);
      if (fillLength === 0) {
        throw new WeftError("type", `${name} cannot pad with empty text. Give it a character.`);
      }
      output.reserve(missing);
      if (!atStart) output.append(bytes, start, end);
      for (; missing > 0; missing -= fillLength) {
        output.append(fill, from, skipForward(fill, from, to, missing));
      }
      if (atStart) output.append(bytes, start, end);
    },
  });
}

export const lpad = padding("lpad", true);
export const rpad = padding("rpad", false);

/** Reverses the code points. */
export const reverse = textChange("reverse", [], (output, bytes, start, end) => {
  for (let last = end; last > start;) {
    const first = skipBack(bytes, start, last, 1);
    output.append(bytes, first, last);
    last = first;
  }
});

/** Replaces every occurrence. Empty text occurs nowhere. */
export const replace = textChange<[Uint8Array, number, number, Uint8Array, number, number]>(
  "replace",
  [TEXT, TEXT],
  (output, bytes, start, end, part, from, to, other, otherStart, otherEnd) => {
    let at = from === to ? -1 : indexOfBytes(bytes, start, end, part, from, to);
    if (at < 0) return output.view(bytes, start, end);
    while (at >= 0) {
      output.append(bytes, start, at);
      output.append(other, otherStart, otherEnd);
      start = at + to - from;
      at = indexOfBytes(bytes, start, end, part, from, to);
    }
    output.append(bytes, start, end);
  },
);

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
