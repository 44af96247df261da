// Makers of scalars that work on a batch at a time.

import {
  type Allocator,
  type Column,
  copyColumn,
  createBuilder,
  HEAP,
  Misfit,
  type Reader,
  valueReader,
} from "../../columns/mod.ts";
import {
  type CallExpr,
  describeExpr,
  type Expr,
  type FunctionDefinition,
  literalValue,
} from "../../expr/mod.ts";
import { WeftError } from "../../support/mod.ts";
import { builtin, type Parameter, parameterAt } from "../builtin.ts";
import {
  type Implementation,
  implementationOf,
  type Implemented,
  resolveSignature,
  type Signature,
} from "./signature.ts";

/** Computes a call's result from a column per argument. */
export type ColumnFunction = (args: readonly Column[], memory: Allocator, call: CallExpr) => Column;

interface KernelSignature extends Signature {
  /** A call on literals gives a literal, for the sake of functions that need one. */
  readonly folds?: boolean;
}

/** A scalar on whole columns. */
export function onColumns(
  name: string,
  members: KernelSignature & Implemented<ColumnFunction>,
): FunctionDefinition {
  const definition: FunctionDefinition = builtin(name, {
    takes: members.takes,
    resolve(given, options) {
      const resolution = resolveSignature(members, given, options);
      if (!members.folds || "replacement" in resolution) return resolution;
      const { type, args = given } = resolution;
      if (!args.every((arg) => arg.kind === "literal")) return resolution;
      const { ref: fn, traits } = definition;
      const call: CallExpr = { kind: "call", fn, traits, type, args, options: resolution.options };
      const result = implementationOf(members, call)(args.map((arg) => arg.value), HEAP, call);
      const value = copyColumn(result, HEAP);
      return { replacement: { kind: "literal", type, value, adaptable: false } };
    },
    openKernel(call) {
      const run = implementationOf(members, call);
      return { call: ({ args, memory }) => run(args, memory, call) };
    },
  });
  return definition;
}

/** A scalar that calls a JS function on each row's JS values. A null argument gives null. */
export function onValues(name: string, members: KernelSignature & Implemented): FunctionDefinition {
  const { takes, returns, fallible, folds } = members;
  const prepare = (call: CallExpr): ColumnFunction =>
    valuesFunction(call, takes, implementationOf(members, call));
  return onColumns(name, { takes, returns, fallible, folds, prepare });
}

/** Runs the function of an {@link onValues} scalar on whole columns. */
export function valuesFunction(
  call: CallExpr,
  takes: readonly Parameter[],
  implementation: Implementation,
): ColumnFunction {
  const run = implementation as (...values: unknown[]) => unknown;
  return (columns, memory) => {
    const readers = columns.map((column, i) =>
      argumentReader(call.args[i], column, parameterAt(takes, i).isCount)
    );
    const values = new Array<unknown>(readers.length);
    return buildResult(call, columns[0].length, memory, (row) => {
      for (let i = 0; i < readers.length; i++) {
        if ((values[i] = readers[i](row)) === null) return null;
      }
      return run(...values);
    });
  };
}

/** A call's result from the JS value of each row. */
export function buildResult(
  call: CallExpr,
  length: number,
  memory: Allocator,
  compute: Reader,
): Column {
  const builder = createBuilder(call.type, length, memory);
  try {
    for (let row = 0; row < length; row++) builder.append(compute(row));
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    throw new WeftError("overflow", `In ${describeExpr(call)}, ${error.message}.`);
  }
  return builder.finish();
}

function argumentReader(arg: Expr, column: Column, isCount = false): Reader {
  const value = arg.kind === "literal" ? literalValue(arg) : undefined;
  const read = value === undefined ? valueReader(column) : () => value;
  if (!isCount) return read;
  return (row) => {
    const count = read(row);
    return count === null ? null : Number(count);
  };
}

/** Remembers the last result of `make`, which serves an argument that seldom changes. */
export function rememberLast<Made>(make: (key: string) => Made): (key: string) => Made {
  let last: { key: string; made: Made } | undefined;
  return (key) => {
    if (last?.key !== key) last = { key, made: make(key) };
    return last.made;
  };
}
