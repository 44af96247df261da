import { columnExpr, type Expr, type NamedExpr } from "../../expr/mod.ts";
import { WeftError } from "../../support/mod.ts";
import { callBuiltin } from "../conditions.ts";
import { keyPair, keysOfPairs } from "../join_keys.ts";
import {
  findField,
  joinNode,
  type JoinParts,
  nameMaker,
  namesOf,
  passThrough,
  projectNode,
  sideColumns,
} from "../nodes.ts";
import type { JoinColumn, JoinKind, Plan } from "../plan.ts";
import { checkDistinctNames, checkRowWise } from "./checks.ts";

export interface JoinRequest {
  readonly how: JoinKind | "right" | "cross";
  readonly leftKeys: readonly Expr[];
  readonly rightKeys: readonly Expr[];
  /** Put around the name of a right column that clashes with a left one. */
  readonly prefix: string;
  readonly suffix: string;
}

/** Gives the left columns, then the right. Keys that are columns of one name become one column. */
export function planJoin(left: Plan, right: Plan, request: JoinRequest): Plan {
  const { how } = request;
  const merged = mergedNames(request.leftKeys, request.rightKeys);
  const { columns, ...keys } = joinParts(left, right, request, merged);
  if (how === "outer") return outerJoin({ left, right, ...keys, columns }, merged);
  if (how !== "right") {
    return joinNode({ how: how === "cross" ? "inner" : how, left, right, ...keys, columns });
  }
  return joinNode({
    how: "left",
    left: right,
    right: left,
    leftKeys: keys.rightKeys,
    rightKeys: keys.leftKeys,
    // A merged key comes from the side whose rows are all kept.
    columns: columns.map((column) => ({
      ...column,
      side: column.side === "right" || merged.has(column.source) ? "left" : "right",
    })),
  });
}

/** The names of the keys that are the same column on both sides. */
export function mergedNames(leftKeys: readonly Expr[], rightKeys: readonly Expr[]): Set<string> {
  if (leftKeys.length !== rightKeys.length) {
    throw new WeftError(
      "schema",
      `The join got ${leftKeys.length} left and ${rightKeys.length} right keys. Give as many of each.`,
    );
  }
  return new Set(leftKeys.flatMap((key, i) => {
    const other = rightKeys[i];
    const isMerged = key.kind === "column" && other.kind === "column" && key.name === other.name;
    return isMerged ? [key.name] : [];
  }));
}

/** A join's typed keys and its named columns. */
export function joinParts(
  left: Plan,
  right: Plan,
  { how, leftKeys, rightKeys, prefix, suffix }: JoinRequest,
  merged: ReadonlySet<string>,
): Pick<JoinParts, "leftKeys" | "rightKeys" | "columns"> {
  checkRowWise("a join key", [...leftKeys, ...rightKeys]);
  const leftNames = new Set(namesOf(left.fields));
  const rightColumns = (how === "semi" || how === "anti" ? [] : sideColumns(right, "right"))
    .filter(({ name }) => !merged.has(name))
    .map((column) =>
      leftNames.has(column.name) ? { ...column, name: prefix + column.name + suffix } : column
    );
  const columns = [...sideColumns(left, "left"), ...rightColumns];
  checkDistinctNames(columns, "Give the join another suffix, or rename one first.");
  return { ...keysOfPairs(leftKeys.map((key, i) => keyPair(key, rightKeys[i]))), columns };
}

/** A merged key takes its value from whichever side has the row. */
function outerJoin(
  parts: Omit<JoinParts, "how">,
  merged: ReadonlySet<string>,
): Plan {
  const newName = nameMaker(namesOf(parts.columns));
  const twins = [...merged].map((source): JoinColumn => ({
    name: newName(source),
    side: "right",
    source,
  }));
  const joined = joinNode({ ...parts, how: "outer", columns: [...parts.columns, ...twins] });
  if (twins.length === 0) return joined;
  return projectNode(
    joined,
    joined.fields.slice(0, parts.columns.length).map((field): NamedExpr => {
      const twin = twins.find(({ source }) => source === field.name);
      if (!twin) return passThrough(field);
      const sides = [field, findField(joined.fields, twin.name)].map(columnExpr);
      return { name: field.name, expr: callBuiltin("coalesce", sides) };
    }),
  );
}
