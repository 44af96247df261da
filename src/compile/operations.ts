// Decides how each node of an expression is computed. A call runs on kernels if its function has a
// vectorized form. Other calls run in generated JS, where a chain of them shares one loop.

import {
  bothBits,
  type Column,
  isValid,
  nullColumn,
  repeatColumn,
  validityOver,
} from "../columns/mod.ts";
import {
  type CallExpr,
  childrenOf,
  type Expr,
  inlineForm,
  nodesOf,
  type VectorFunction,
} from "../expr/mod.ts";
import { findBuiltin } from "../functions/mod.ts";
import type { HeapArena, KernelName } from "../kernels/mod.ts";
import { rowLoop } from "./row_loop.ts";

/** How one call is computed from the columns of its operands. */
export interface Operation {
  readonly operands: readonly Expr[];
  readonly kernels: readonly KernelName[];
  /** Its generated code, for input without nulls. */
  source?(): string;
  /** An operand of one row stands for every row, and so may the result. */
  run(operands: readonly Column[], length: number, memory: HeapArena): Column;
}

/** Whether the evaluator can compute the node itself, given its children. */
export function canEvaluate(expr: Expr): boolean {
  if (expr.kind === "if") return inlineForm(expr.type) !== null;
  if (expr.kind !== "call") return true;
  if (expr.fn.source !== "builtin") return false;
  const { vectorized, inline, inlines } = findBuiltin(expr.fn.name);
  return !!vectorized?.(expr) || (inline !== undefined && (inlines?.(expr) ?? true));
}

/** The operations of some expressions. */
export class Operations {
  /** Nodes that are reached more than once. */
  readonly shared = new Set<Expr>();
  readonly #operations = new Map<CallExpr, Operation>();
  readonly #vectorized = new Map<CallExpr, VectorFunction | null>();
  readonly #roots: readonly Expr[];
  readonly #newArena: (() => HeapArena) | undefined;

  constructor(roots: readonly Expr[], newArena?: () => HeapArena) {
    this.#roots = roots;
    this.#newArena = newArena;
    const seen = new Set<Expr>();
    for (const node of [...roots, ...[...nodesOf(roots)].flatMap(childrenOf)]) {
      (seen.has(node) ? this.shared : seen).add(node);
    }
  }

  of(call: CallExpr): Operation {
    let operation = this.#operations.get(call);
    if (!operation) {
      const vectorized = this.vectorized(call);
      const joinsLoop = (arg: Expr): boolean =>
        arg.kind === "call" && !this.shared.has(arg) && !this.vectorized(arg);
      operation = vectorized ? vectorOperation(call, vectorized) : loopOperation(call, joinsLoop);
      this.#operations.set(call, operation);
    }
    return operation;
  }

  vectorized(call: CallExpr): VectorFunction | null {
    if (!this.#vectorized.has(call)) {
      this.#vectorized.set(
        call,
        findBuiltin(call.fn.name).vectorized?.(call, this.#newArena) ?? null,
      );
    }
    return this.#vectorized.get(call)!;
  }

  /** The kernels that they call, and the source of their loops. */
  describe(): { kernels: KernelName[]; sources: string[] } {
    const next = (expr: Expr) => expr.kind === "call" ? this.of(expr).operands : childrenOf(expr);
    const nodes = [...nodesOf(this.#roots, next)];
    const operations = nodes.flatMap((node) => node.kind === "call" ? [this.of(node)] : []);
    const choosing: KernelName[] = nodes.some(({ kind }) => kind === "if") ? ["blendValues"] : [];
    return {
      kernels: [...operations.flatMap(({ kernels }) => kernels), ...choosing],
      sources: operations.flatMap((operation) => operation.source?.() ?? []),
    };
  }
}

/** The column with a row for every row. */
export function atLength(column: Column, length: number, memory: HeapArena): Column {
  return column.length === length ? column : repeatColumn(column, length, memory);
}

function vectorOperation(
  call: CallExpr,
  vectorized: VectorFunction,
): Operation {
  const isAllNull = (arg: Column): boolean =>
    arg.type.kind === "null" || (arg.length === 1 && !isValid(arg, 0));
  return {
    operands: call.args,
    kernels: vectorized.kernels,
    run(args, rowCount, memory) {
      if (!vectorized.readsNulls && args.some(isAllNull)) {
        return nullColumn(call.type, 1, memory);
      }
      const length = call.traits.pure && args.every((arg) => arg.length === 1) ? 1 : rowCount;
      let validity: Uint8Array | null = null;
      for (const arg of args) {
        validity = bothBits(validity, validityOver(arg, length, memory), length, memory);
      }
      return vectorized.run({ args, length, validity, memory });
    },
  };
}

function loopOperation(
  call: CallExpr,
  joinsLoop: (arg: Expr) => boolean,
): Operation {
  const { operands, run, source } = rowLoop(call, joinsLoop);
  return {
    operands,
    kernels: [],
    source,
    run: (columns, length, memory) =>
      run(columns.map((column) => atLength(column, length, memory)), length, memory),
  };
}
