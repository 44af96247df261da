// Makers of scalars that run inside fused loops. A null argument gives null.

import {
  addGuarded,
  allValid,
  type CallExpr,
  type FunctionDefinition,
  type InlineCode,
  inlineForm,
  inlineResult,
  type InlineValue,
} from "../../expr/mod.ts";
import type { Type } from "../../types/mod.ts";
import { builtin, parameterAt } from "../builtin.ts";
import { type PartialFunction, withFallback } from "../hard_rows.ts";
import { ByteOutput } from "./byte_output.ts";
import {
  type Implementation,
  implementationOf,
  type Implemented,
  resolveSignature,
  type Signature,
} from "./signature.ts";
import { storedFallback } from "./stored_rows.ts";

/** The function of an {@link onStored} scalar that takes two ranges of bytes. */
export type OnTwoRanges<Result> = (
  bytes: Uint8Array,
  start: number,
  end: number,
  other: Uint8Array,
  from: number,
  to: number,
) => Result;

/** A scalar that is one JS expression, which must not raise on what lies under a null. */
export function formula(
  name: string,
  members: Signature & { source(args: readonly InlineValue[], code: InlineCode): string },
): FunctionDefinition {
  return builtin(name, {
    takes: members.takes,
    resolve: (args, options) => resolveSignature(members, args, options),
    inline: (code, args, call) => inlineResult(code, call.type, args, members.source(args, code)),
  });
}

/**
 * A scalar that calls a JS function on stored values. Text and binary data come as three: an array,
 * a start and an end. Such a result goes into a {@link ByteOutput}, which comes first. A `nullable`
 * function returns null for null. Where `onKernels` gives a way, the JS function gets only the rows
 * that this leaves.
 */
export function onStored(
  name: string,
  members: Signature & Implemented & {
    readonly nullable?: boolean;
    onKernels?(call: CallExpr): PartialFunction | null;
  },
): FunctionDefinition {
  return builtin(name, {
    takes: members.takes,
    resolve: (args, options) => resolveSignature(members, args, options),
    vectorized(call) {
      const partial = members.onKernels?.(call);
      const prepare = () =>
        storedFallback(call.type, members.takes, implementationOf(members, call));
      return partial ? withFallback(partial, prepare) : null;
    },
    inline(code, args, call) {
      const passed = args.map((arg, i) => {
        if (!parameterAt(members.takes, i).isCount) return arg;
        const { value } = arg;
        return {
          ...arg,
          value: code.define("count", `typeof ${value} === "number" ? ${value} : Number(${value})`),
        };
      });
      return inlineCall(code, call.type, passed, implementationOf(members, call), members);
    },
  });
}

/** Writes a call as {@link onStored} describes it. */
function inlineCall(
  code: InlineCode,
  type: Type,
  args: readonly InlineValue[],
  run: Implementation,
  { nullable = false }: { readonly nullable?: boolean } = {},
): InlineValue {
  const present = allValid(code, args);
  const callee = code.bind("compute", run);
  const list = args.map(argumentSource).join(", ");
  if (inlineForm(type) === "bytes") {
    const output = code.bind("output", new ByteOutput());
    const source = `${callee}(${output}.clear(), ${list})`;
    if (!nullable) addGuarded(code, present, () => code.add(`${source};`));
    const valid = nullable ? code.define("valid", `${present} && ${source} !== null`) : present;
    return writtenValue(code, type, output, valid);
  }
  const absent = nullable ? "null" : inlineForm(type) === "bool" ? "false" : "0";
  const source = `${callee}(${list})`;
  const result = code.define(
    "result",
    present === "true" ? source : `${present} ? ${source} : ${absent}`,
  );
  if (!nullable) return { type, value: result, valid: present };
  const valid = code.define("valid", `${result} !== null`);
  return { type, valid, value: code.define("result", `${result} ?? 0`) };
}

/** The value as one argument of a call, or as three if it is a range of bytes. */
function argumentSource({ type, value, start, end }: InlineValue): string {
  return inlineForm(type) === "bytes" ? `${value}, ${start}, ${end}` : value;
}

/** What the {@link ByteOutput} named `output` now holds. */
function writtenValue(
  code: InlineCode,
  type: Type,
  output: string,
  valid: string,
): InlineValue {
  const [value, start, end] = ["bytes", "start", "end"].map((part) =>
    code.define(part, `${output}.${part}`)
  );
  return { type, valid, value, start, end };
}
