import { columnsRead, type Expr, isHarmless } from "../../expr/mod.ts";
import { requireBoolean } from "../../functions/mod.ts";
import { connect, operandsOf } from "../conditions.ts";
import { type KeyPair, keyPairsOf, keysOfPairs } from "../join_keys.ts";
import { filterNode, joinNode, namesOf, sideColumns } from "../nodes.ts";
import type { JoinKind, Plan } from "../plan.ts";
import { checkDistinctNames, checkRowWise } from "./checks.ts";

/**
 * Pairs the rows for which any condition holds. No two columns of the sides may share a name. It
 * gives the left columns and then, unless it is a semi or an anti join, the right ones.
 */
export function planConditionJoin(
  left: Plan,
  right: Plan,
  { how, condition }: { how: JoinKind | "right"; condition: Expr },
): Plan {
  checkRowWise("a join's condition", [condition]);
  const [kept, other] = how === "right" ? [right, left] : [left, right];
  const all = [...sideColumns(kept, "left"), ...sideColumns(other, "right")];
  checkDistinctNames(all, "Rename one before the join.");
  const keptNames = new Set(namesOf(kept.fields));
  const isKept = (name: string): boolean => keptNames.has(name);

  const pairs: KeyPair[] = [];
  const rest: Expr[] = [];
  let partners = other;
  for (const part of operandsOf("and", requireBoolean("A join's condition", condition))) {
    const keys = keyPairsOf(part, isKept);
    if (keys) pairs.push(...keys);
    else if (how !== "outer" && isHarmless(part) && ![...columnsRead([part])].some(isKept)) {
      partners = filterNode(partners, part);
    } else rest.push(part);
  }

  const columns = how === "semi" || how === "anti"
    ? sideColumns(kept, "left")
    : how === "right"
    ? [...sideColumns(other, "right"), ...sideColumns(kept, "left")]
    : all;
  const kind = how === "right" ? "left" : how;
  const parts = { how: kind, left: kept, right: partners, ...keysOfPairs(pairs), columns };
  if (rest.length === 0) return joinNode(parts);
  const expr = connect("and", rest);
  if (how === "inner") return filterNode(joinNode(parts), expr);
  const reads = columnsRead([expr]);
  const read = all.filter(({ name }) => reads.has(name));
  return joinNode({ ...parts, match: { kind: "condition", expr, columns: read } });
}
