import { callOf, columnExpr, type Expr, type NamedExpr } from "../../expr/mod.ts";
import { asKey, findBuiltin, unify } from "../../functions/mod.ts";
import { WeftError } from "../../support/mod.ts";
import { findField, joinNode, nameMaker, namesOf, passThrough, projectNode } from "../nodes.ts";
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
  const { how, leftKeys, rightKeys } = request;
  if (leftKeys.length !== rightKeys.length) {
    throw new WeftError(
      "schema",
      `join() got ${leftKeys.length} left and ${rightKeys.length} right keys. Give as many of each.`,
    );
  }
  checkRowWise("a join key", [...leftKeys, ...rightKeys]);
  const pairs = leftKeys.map((key, i) => unify("join()", [key, rightKeys[i]]).map(asKey));
  const merged = new Set(leftKeys.flatMap((key, i) => {
    const other = rightKeys[i];
    return key.kind === "column" && other.kind === "column" && key.name === other.name
      ? [key.name]
      : [];
  }));

  const leftNames = namesOf(left.fields);
  const rightNames = how === "semi" || how === "anti"
    ? []
    : namesOf(right.fields).filter((name) => !merged.has(name));
  const columns = [
    ...leftNames.map((name): JoinColumn => ({ name, side: "left", source: name })),
    ...rightNames.map((source): JoinColumn => ({
      name: leftNames.includes(source) ? request.prefix + source + request.suffix : source,
      side: "right",
      source,
    })),
  ];
  checkDistinctNames(columns, "Give join() another suffix, or rename one first.");
  const keys = { leftKeys: pairs.map(([key]) => key), rightKeys: pairs.map(([, key]) => key) };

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

/** A merged key takes its value from whichever side has the row. */
function outerJoin(
  parts: Omit<Parameters<typeof joinNode>[0], "how">,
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
      return { name: field.name, expr: callOf(findBuiltin("coalesce"), sides) };
    }),
  );
}
