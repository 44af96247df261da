import { HEAP, nullColumn } from "../columns/mod.ts";
import { columnsRead, type Expr } from "../expr/mod.ts";
import { asKey, unify } from "../functions/mod.ts";
import { callBuiltin, isCallOf } from "./conditions.ts";

/** A left key and the right key that it must equal, of one type that loops can hash. */
export type KeyPair = readonly [Expr, Expr];

export function keyPair(left: Expr, right: Expr): KeyPair {
  const [first, second] = unify("join()", [left, right]).map(asKey);
  return [first, second];
}

/** Keys that also match null with null: whether the value is null, and the value or else zero. */
export function nullSafeKeyPairs(left: Expr, right: Expr): KeyPair[] {
  const [a, b] = keyPair(left, right).map((key): Expr[] => {
    const { type } = key;
    const condition = callBuiltin("isNull", [key]);
    if (type.kind === "null") return [condition];
    const zero = { ...nullColumn(type, 1, HEAP), validity: null };
    const value: Expr = { kind: "literal", type, value: zero, adaptable: false };
    return [condition, { kind: "if", type, condition, value, otherwise: key }];
  });
  return a.map((key, i) => [key, b[i]]);
}

/** The keys that say what the condition says, or null unless it equates one side with the other. */
export function keyPairsOf(condition: Expr, isLeft: (name: string) => boolean): KeyPair[] | null {
  const isNullSafe = isCallOf("eqNullSafe", condition);
  if (!isNullSafe && !isCallOf("eq", condition)) return null;
  const reads = condition.args.map((arg) => [...columnsRead([arg])]);
  const left = reads.findIndex((names) => names.length > 0 && names.every(isLeft));
  const right = reads.findIndex((names) => names.length > 0 && !names.some(isLeft));
  if (left < 0 || right < 0) return null;
  const sides = [condition.args[left], condition.args[right]] as const;
  return isNullSafe ? nullSafeKeyPairs(...sides) : [keyPair(...sides)];
}

export function keysOfPairs(pairs: readonly KeyPair[]): { leftKeys: Expr[]; rightKeys: Expr[] } {
  return { leftKeys: pairs.map(([key]) => key), rightKeys: pairs.map(([, key]) => key) };
}
