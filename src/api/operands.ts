import { describeExpr, literal, type Syntax } from "../expr/mod.ts";
import { findBuiltin } from "../functions/mod.ts";
import { syntaxOf } from "./internals.ts";

/** An expression's syntax, or a literal for a plain value. */
export function operand(value: unknown): Syntax {
  return syntaxOf(value) ?? literal(value);
}

export function builtinCall(name: string, args: readonly unknown[], options?: unknown): Syntax {
  return { kind: "call", definition: findBuiltin(name), args: args.map(operand), options };
}

/** Syntax as the user would write it. */
export function describeSyntax(syntax: Syntax): string {
  switch (syntax.kind) {
    case "literal":
      return describeExpr(syntax);
    case "column":
      return `col(${JSON.stringify(syntax.name)})`;
    case "allColumns":
      return 'col("*")';
    case "alias":
      return `${describeSyntax(syntax.input)}.alias(${JSON.stringify(syntax.name)})`;
    case "call":
      return `${syntax.definition.ref.name}(${syntax.args.map(describeSyntax).join(", ")})`;
  }
}
