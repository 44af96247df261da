// Computes expressions a batch at a time.
//
// A `Scope` is some rows of a batch, with the columns that are known for them. It computes a node
// from its children's columns, once. A filter or a branch narrows the scope by a selection vector,
// and the narrower scope gathers a column from the wider only when a node asks for it. A constant
// stays a column of one row.

import {
  type Batch,
  type Column,
  combineBits,
  countBits,
  dictionaryOf,
  numberKindOf,
  residentColumn,
  selectionOf,
  selectRows,
  trueRows,
} from "../columns/mod.ts";
import { gatherFixed } from "../columns/gather.ts";
import { type CallExpr, childrenOf, type Expr, type IfExpr, isPure, nodesOf } from "../expr/mod.ts";
import { NOT_FIRST } from "../kernels/constants/operators.ts";
import type { HeapArena } from "../kernels/mod.ts";
import { WeftError } from "../support/mod.ts";
import type { Field } from "../types/mod.ts";
import { blend, canBlend, interleave } from "./branches.ts";
import { atLength, Operations } from "./operations.ts";
import { PerEntry, runOnSharedCodes } from "./per_entry.ts";

/** One thread's evaluator of some expressions, with what it learns from batch to batch. */
export class Evaluator {
  readonly operations: Operations;
  readonly #inputs: readonly Field[];
  readonly #newArena: () => HeapArena;
  readonly #perEntry = new Map<CallExpr, PerEntry | null>();
  readonly #isCheap = new Map<Expr, boolean>();

  constructor(
    inputs: readonly Field[],
    roots: readonly Expr[],
    newArena: () => HeapArena,
  ) {
    this.operations = new Operations(roots, newArena);
    this.#inputs = inputs;
    this.#newArena = newArena;
  }

  /** All rows of a batch, of which there must be some. */
  scopeOf({ length, columns }: Batch, memory: HeapArena): Scope {
    const scope = new Scope(this, length, memory, null);
    this.#inputs.forEach(({ name }, i) => scope.define(name, columns[i]));
    return scope;
  }

  /** Whether it costs less to compute the node for rows that do not need it than to gather those that do. */
  isCheap(expr: Expr): boolean {
    let isCheap = this.#isCheap.get(expr);
    if (isCheap !== undefined) return isCheap;
    for (const node of nodesOf([expr], (one) => this.#isCheap.has(one) ? [] : childrenOf(one))) {
      isCheap = this.#isCheap.get(node) ?? (canBlend(node.type) &&
        (node.kind !== "call" || (node.traits.pure && !!this.operations.vectorized(node))) &&
        childrenOf(node).every((child) => this.#isCheap.get(child)));
      this.#isCheap.set(node, isCheap);
    }
    return isCheap!;
  }

  /** It raised on a row that may not need it, so it is no longer run on such rows. */
  markCostly(expr: Expr): void {
    this.#isCheap.set(expr, false);
  }

  perEntry(call: CallExpr): PerEntry | null {
    if (!this.#perEntry.has(call)) {
      const operation = this.operations.of(call);
      const compute = (input: Column, memory: HeapArena): Column => {
        const operands = operation.operands.map((one) =>
          one.kind === "literal" ? one.value : input
        );
        return operation.run(operands, input.length, memory);
      };
      const suits = isPure(call) && !this.operations.vectorized(call)?.readsNulls &&
        operation.operands.filter(({ kind }) => kind !== "literal").length === 1;
      this.#perEntry.set(call, suits ? new PerEntry(compute, this.#newArena()) : null);
    }
    return this.#perEntry.get(call)!;
  }
}

/** Where a scope's rows are in a wider one. Null `rows` stands for all of them. */
interface Origin {
  readonly scope: Scope;
  readonly rows: Int32Array | null;
}

export class Scope {
  readonly length: number;
  readonly memory: HeapArena;
  readonly #evaluator: Evaluator;
  /** By column name or by node. */
  readonly #known = new Map<string | Expr, Column>();
  readonly #parent: Origin | null;
  readonly #rowsInAncestors = new Map<Scope, Int32Array | null>();

  constructor(
    evaluator: Evaluator,
    length: number,
    memory: HeapArena,
    parent: Origin | null,
  ) {
    this.#evaluator = evaluator;
    this.length = length;
    this.memory = memory;
    this.#parent = parent;
  }

  define(name: string, column: Column): void {
    this.#known.set(name, column);
  }

  /** The listed rows, of which there must be some. */
  narrow(rows: Int32Array): Scope {
    return new Scope(this.#evaluator, rows.length, this.memory, { scope: this, rows });
  }

  /** The same rows. What no other expression needs is computed in `memory`, and then forgotten. */
  temporary(memory: HeapArena): Scope {
    return new Scope(this.#evaluator, this.length, memory, { scope: this, rows: null });
  }

  /** The expression with a row for every row. */
  column(expr: Expr): Column {
    return atLength(this.value(expr), this.length, this.memory);
  }

  /** The expression, as one row if it is the same for all. */
  value(expr: Expr): Column {
    if (expr.kind === "literal") return expr.value;
    const key = expr.kind === "column" ? expr.name : expr;
    let value = this.#known.get(key);
    if (value) return value;
    const outer = this.#ownerOf(expr);
    value = outer !== this ? outer.value(expr) : this.#inherit(key) ??
      (expr.kind === "if" ? this.#choose(expr) : this.#call(expr as CallExpr));
    this.#known.set(key, value);
    return value;
  }

  /** Like {@link value}, but numbers are in the heap, so that they are copied there at most once. */
  operand(expr: Expr): Column {
    const value = this.value(expr);
    if (expr.kind !== "column" || numberKindOf(expr.type) === undefined) {
      return value;
    }
    const owner = this.#ownerOf(expr);
    if (owner !== this) return owner.operand(expr);
    if (dictionaryOf(value)) return value;
    const resident = residentColumn(value, this.memory);
    this.#known.set(expr.name, resident);
    return resident;
  }

  #ownerOf(expr: Expr): Scope {
    if (!this.#parent || this.#parent.rows) return this;
    const lasts = expr.kind === "column" || this.#evaluator.operations.shared.has(expr);
    return lasts ? this.#parent.scope : this;
  }

  /** Gathers straight from the nearest wider scope that has the column. */
  #inherit(key: string | Expr): Column | undefined {
    let owner = this.#parent?.scope;
    while (owner && !owner.#known.has(key)) owner = owner.#parent?.scope;
    if (!owner) return undefined;
    const [column, rows] = [owner.#known.get(key)!, this.#rowsIn(owner)];
    return column.length === 1 || rows === null ? column : selectRows(column, rows, this.memory);
  }

  #rowsIn(ancestor: Scope): Int32Array | null {
    const { scope, rows } = this.#parent!;
    if (scope === ancestor) return rows;
    if (!this.#rowsInAncestors.has(ancestor)) {
      const outer = scope.#rowsIn(ancestor);
      const composed = outer && rows ? gatherFixed(outer, 1, rows, this.memory) : outer ?? rows;
      this.#rowsInAncestors.set(ancestor, composed);
    }
    return this.#rowsInAncestors.get(ancestor)!;
  }

  #call(call: CallExpr): Column {
    const { operations } = this.#evaluator;
    const operation = operations.of(call);
    const readsValues = operations.vectorized(call)?.readsNulls !== true && !operation.source;
    const columns = operation.operands.map((one) =>
      readsValues ? this.operand(one) : this.value(one)
    );
    const coded = columns.find((column) => column.length > 1 && dictionaryOf(column));
    const byEntry = coded && (this.#evaluator.perEntry(call)?.tryRun(coded, this.memory) ??
      (call.traits.pure && !call.traits.fallible
        ? runOnSharedCodes(operation, columns, this.memory)
        : null));
    return byEntry ?? operation.run(columns, this.length, this.memory);
  }

  #choose(expr: IfExpr): Column {
    const { length, memory } = this;
    const mask = trueRows(this.value(expr.condition), length, memory);
    const firstCount = countBits(mask, length, memory);
    if (mask === null || firstCount === length) return this.value(expr.value);
    if (firstCount === 0) return this.value(expr.otherwise);
    const branches = [expr.value, expr.otherwise];
    const whole = branches.every((one) => this.#evaluator.isCheap(one))
      ? branches.map((one) => this.#speculate(one))
      : [null];
    if (whole.every((one) => one !== null)) {
      return blend(mask, whole, length, memory);
    }
    const parts = branches.map((branch, i) => {
      if (branch.kind === "literal") return branch.value;
      const bits = i === 0 ? mask : combineBits(NOT_FIRST, mask, null, length, memory);
      return this.narrow(selectionOf(bits, length, memory)).value(branch);
    });
    return interleave(mask, parts, { length, firstCount }, memory);
  }

  /** A branch's value in every row, or null if some row raises. */
  #speculate(branch: Expr): Column | null {
    try {
      return this.operand(branch);
    } catch (error) {
      if (!(error instanceof WeftError)) throw error;
      this.#evaluator.markCostly(branch);
      return null;
    }
  }
}
