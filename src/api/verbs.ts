// The verbs that need more than a line to check their arguments and build their plan.

import type { NamedExpr } from "../expr/mod.ts";
import {
  checkDistinctNames,
  findField,
  namesOf,
  passThrough,
  type Plan,
  planExplode,
  planJoin,
  planProject,
  planSort,
  projectNode,
} from "../plan/mod.ts";
import { checkChoice, checkOptionNames, preview, WeftError } from "../support/mod.ts";
import { checkName } from "./expression.ts";
import { Selector } from "./selection.ts";
import { type SortOptions, sortOrders } from "./sort_orders.ts";

/** What `explode` does with a list that is empty or null. */
export interface ExplodeOptions {
  /** Keep the row with null, which is the default, or drop it. */
  empty?: "null" | "drop";
}

const JOIN_KINDS = ["inner", "left", "right", "outer", "semi", "anti", "cross"] as const;

/** Adds columns at the end, or replaces those of the same name where they stand. */
export function withColumns(plan: Plan, added: readonly NamedExpr[]): Plan {
  checkDistinctNames(added);
  const columns = new Map(
    [...plan.fields.map(passThrough), ...added].map((column) => [column.name, column]),
  );
  return planProject(plan, [...columns.values()]);
}

export function exclude(plan: Plan, names: readonly unknown[]): Plan {
  const dropped = new Set(names.flat().map((name) => findField(plan.fields, checkName(name))));
  return projectNode(plan, plan.fields.filter((field) => !dropped.has(field)).map(passThrough));
}

export function rename(plan: Plan, names: object): Plan {
  const renamed = new Map(
    Object.entries(names).map(([old, name]) => [findField(plan.fields, old), checkName(name)]),
  );
  const columns = plan.fields.map((field) => ({
    ...passThrough(field),
    name: renamed.get(field) ?? field.name,
  }));
  checkDistinctNames(columns, "Rename or exclude the other one too.");
  return projectNode(plan, columns);
}

export function sort(plan: Plan, by: unknown, options: SortOptions): Plan {
  checkOptionNames("sort()", options, ["desc", "nullsFirst"]);
  const keys = new Selector(plan).many(by);
  const orders = sortOrders("sort()", keys.length, options);
  return planSort(plan, keys.map(({ expr }, i) => ({ expr, ...orders[i] })));
}

export function explode(plan: Plan, columns: unknown, options: ExplodeOptions): Plan {
  checkOptionNames("explode()", options, ["empty"]);
  const keepsEmptyRows = checkChoice("empty", options.empty ?? "null", ["null", "drop"]) === "null";
  const lists = new Selector(plan).many(columns);
  const computed = lists.filter(({ name, expr }) => expr.kind !== "column" || expr.name !== name);
  return planExplode(
    computed.length > 0 ? withColumns(plan, computed) : plan,
    namesOf(lists),
    keepsEmptyRows,
  );
}

export function join(left: Plan, right: Plan, given: object): Plan {
  checkOptionNames("join()", given, ["on", "leftOn", "rightOn", "how", "suffix", "prefix"]);
  const { on, leftOn, rightOn, prefix = "", suffix = prefix ? "" : "_right", ...rest } =
    given as Record<string, unknown>;
  const how = checkChoice("how", rest.how ?? "inner", JOIN_KINDS);
  const keys = (plan: Plan, side: unknown) =>
    new Selector(plan).many(side ?? on ?? []).map(({ expr }) => expr);
  const [leftKeys, rightKeys] = [keys(left, leftOn), keys(right, rightOn)];
  const hasKeys = leftKeys.length + rightKeys.length > 0;
  if (hasKeys === (how === "cross") || (on !== undefined && (leftOn ?? rightOn) !== undefined)) {
    throw new WeftError(
      "schema",
      'join() takes either `on`, or `leftOn` and `rightOn`, or no keys and how: "cross".',
    );
  }
  if (typeof prefix !== "string" || typeof suffix !== "string") {
    throw new WeftError(
      "type",
      `prefix and suffix must be text, not ${preview(prefix)} and ${preview(suffix)}.`,
    );
  }
  return planJoin(left, right, { how, leftKeys, rightKeys, prefix, suffix });
}
