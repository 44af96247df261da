import { type CallExpr, type Expr, type IfExpr, inlineForm } from "../expr/mod.ts";
import { findBuiltin } from "../functions/mod.ts";
import type { CodeWriter } from "./code_writer.ts";
import { type ColumnSlot, loadConstant, type LoadedValue, loadValue } from "./column_access.ts";

/** Whether a loop can compute the node itself, given its children. */
export function canInline(expr: Expr): boolean {
  if (expr.kind === "if") return inlineForm(expr.type) !== null;
  if (expr.kind !== "call") return true;
  if (expr.fn.source !== "builtin") return false;
  const { inline, inlines } = findBuiltin(expr.fn.name);
  return inline !== undefined && (inlines?.(expr) ?? true);
}

/** Writes the code that computes expressions for one row, each at most once. */
export class RowScope {
  readonly #code: CodeWriter;
  readonly #columns: ReadonlyMap<string, ColumnSlot>;
  /** Values by column name or by node. What a branch computes is forgotten when it ends. */
  #known = new Map<string | Expr, LoadedValue>();

  constructor(code: CodeWriter, columns: ReadonlyMap<string, ColumnSlot>) {
    this.#code = code;
    this.#columns = columns;
  }

  /** Computes the expression now, and lets later ones read it as the column `name`. */
  define(name: string, expr: Expr): void {
    this.#known.set(name, this.evaluate(expr));
  }

  evaluate(expr: Expr): LoadedValue {
    const key = expr.kind === "column" ? expr.name : expr;
    const value = this.#known.get(key) ?? this.#compute(expr);
    this.#known.set(key, value);
    return value;
  }

  #compute(expr: Expr): LoadedValue {
    switch (expr.kind) {
      case "column":
        return loadValue(this.#code, this.#columns.get(expr.name)!, "row");
      case "literal":
        return loadConstant(this.#code, expr.value);
      case "call":
        return this.#call(expr);
      case "if":
        return this.#choose(expr);
    }
  }

  #call(call: CallExpr): LoadedValue {
    const args = call.args.map((arg) => this.evaluate(arg));
    const { value, valid, start, end } = findBuiltin(call.fn.name).inline!(this.#code, args, call);
    return { type: call.type, value, valid, start, end };
  }

  #choose(expr: IfExpr): LoadedValue {
    const code = this.#code;
    const condition = this.evaluate(expr.condition);
    const parts = [
      "value",
      "valid",
      ...inlineForm(expr.type) === "bytes" ? ["start", "end"] as const : [],
    ] as const;
    const names = parts.map((part) => code.name(part === "value" ? "chosen" : part));
    const branch = (chosen: Expr): LoadedValue => {
      const outer = this.#known;
      this.#known = new Map(outer);
      const result = this.evaluate(chosen);
      code.add(...parts.map((part, i) => `${names[i]} = ${result[part]};`));
      this.#known = outer;
      return result;
    };
    code.add(`let ${names.join(", ")};`, `if (${isTrueSource(condition)}) {`);
    const first = branch(expr.value);
    code.add("} else {");
    const second = branch(expr.otherwise);
    code.add("}");
    const [value, valid, start, end] = names;
    return {
      type: expr.type,
      value,
      start,
      end,
      valid: first.valid === "true" && second.valid === "true" ? "true" : valid,
    };
  }
}

/** Source that is true when a Boolean is neither false nor null. */
export function isTrueSource({ value, valid }: LoadedValue): string {
  return valid === "true" ? value : `${valid} && ${value}`;
}
