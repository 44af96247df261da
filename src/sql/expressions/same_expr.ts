import { childrenOf, type Expr } from "../../expr/mod.ts";
import { sameData } from "../../support/mod.ts";

/** Whether two expressions are written alike, as a group key and its use in SELECT must be. */
export function sameExpr(a: Expr, b: Expr, known = new Map<Expr, Expr>()): boolean {
  if (a === b || known.get(a) === b) return true;
  const [left, right] = [childrenOf(a), childrenOf(b)];
  const isSame = isSameNode(a, b) && left.length === right.length &&
    left.every((child, i) => sameExpr(child, right[i], known));
  if (isSame) known.set(a, b);
  return isSame;
}

function isSameNode(a: Expr, b: Expr): boolean {
  if (a.kind === "call" && b.kind === "call") {
    return a.fn === b.fn && sameData(a.options, b.options) && sameData(a.type, b.type);
  }
  return a.kind === b.kind && (a.kind === "if" || sameData(a, b));
}
