import type { Allocator, Column } from "../columns/mod.ts";
import { type CallExpr, childrenOf, type Expr, type InlineValue, nodesOf } from "../expr/mod.ts";
import { findBuiltin } from "../functions/mod.ts";
import { CodeWriter, type Compiled } from "./code_writer.ts";
import {
  allocateOutput,
  finishOutput,
  loadConstant,
  loadValue,
  type OutputBuffers,
  storeValue,
} from "./column_access.ts";

/** A generated loop that computes a call for each row. */
export interface RowLoop {
  /** The nodes whose columns it reads. */
  readonly operands: readonly Expr[];
  run(columns: readonly Column[], length: number, memory: Allocator): Column;
  source(): string;
}

type Run = (columns: readonly Column[], length: number, output: OutputBuffers) => void;

/**
 * The loop also computes those of the call's arguments, and of theirs, that `joins` it. It is
 * compiled once for each pattern of operands with and without nulls.
 */
export function rowLoop(
  call: CallExpr,
  joins: (arg: Expr) => boolean,
): RowLoop {
  const isInside = (node: Expr): boolean => node === call || joins(node);
  const nodes = [...nodesOf([call], (node) => isInside(node) ? childrenOf(node) : [])];
  const operands = nodes.filter((node) => !isInside(node) && node.kind !== "literal");
  const variants = new Map<string, Compiled<Run> & { result: InlineValue }>();

  const compile = (
    nullable: readonly boolean[],
  ): Compiled<Run> & { result: InlineValue } => {
    const code = new CodeWriter();
    const values = new Map<Expr, InlineValue>();
    const write = (node: Expr): InlineValue => {
      if (node.kind === "literal") return loadConstant(code, node.value);
      const { type } = node, i = operands.indexOf(node);
      if (i >= 0) {
        return loadValue(code, { source: `columns[${i}]`, type, nullable: nullable[i] }, "row");
      }
      const args = childrenOf(node).map((arg) => values.get(arg)!);
      const inner = node as CallExpr;
      return { ...findBuiltin(inner.fn.name).inline!(code, args, inner), type };
    };
    code.add("for (let row = 0; row < length; row++) {");
    for (const node of nodes) values.set(node, write(node));
    storeValue(code, "output", values.get(call)!, "row");
    code.add("}");
    return { ...code.finish<Run>("loop(columns, length, output)"), result: values.get(call)! };
  };

  return {
    operands,
    source: () => compile(operands.map(() => false)).source,
    run(columns, length, memory) {
      const nullable = columns.map(({ validity }) => validity !== null);
      const pattern = String(nullable);
      if (!variants.has(pattern)) variants.set(pattern, compile(nullable));
      const { run, result } = variants.get(pattern)!;
      const output = allocateOutput(result, length, memory);
      run(columns, length, output);
      return finishOutput(call.type, output, length, length);
    },
  };
}
