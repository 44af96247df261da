import { describeExpr, type NamedExpr } from "../expr/mod.ts";
import { displayName } from "../types/mod.ts";
import type { Plan } from "./plan.ts";
import { inputsOf } from "./traversal.ts";

/** The plan as an indented tree, last step first. */
export function explainPlan(plan: Plan, depth = 0): string {
  const inputs = inputsOf(plan).map((input) => explainPlan(input, depth + 1));
  return ["  ".repeat(depth) + describeNode(plan), ...inputs].join("\n");
}

/** One line that says what the node itself does. */
export function describeNode(plan: Plan): string {
  switch (plan.kind) {
    case "scan": {
      const { columns, filters, limit } = plan.request;
      return [
        `Scan ${plan.source.format} ${plan.source.label}`,
        `columns: ${columns.map(displayName).join(", ") || "none"}`,
        ...filters.map((filter) => `hint: ${describeExpr(filter)}`),
        ...limit === null ? [] : [`limit: ${limit}`],
      ].join("; ");
    }
    case "project":
      return `Project ${describeAll(plan.columns) || "no columns"}`;
    case "filter":
      return `Filter ${describeExpr(plan.predicate)}`;
    case "limit":
      return `Limit ${plan.count ?? "none"}${plan.offset > 0 ? `; offset: ${plan.offset}` : ""}`;
    case "sort": {
      const keys = plan.keys.map(({ expr, desc, nullsFirst }) =>
        describeExpr(expr) + (desc ? " desc" : "") +
        (nullsFirst === desc ? "" : ` nulls ${nullsFirst ? "first" : "last"}`)
      );
      return `Sort ${keys.join(", ")}${plan.limit === null ? "" : `; top: ${plan.limit}`}`;
    }
    case "join": {
      const pairs = plan.leftKeys.map((key, i) =>
        `${describeExpr(key)} = ${describeExpr(plan.rightKeys[i])}`
      );
      return pairs.length === 0 ? "Join cross" : `Join ${plan.how} on ${pairs.join(", ")}`;
    }
    case "aggregate":
      return `Aggregate ${describeAll(plan.aggregates) || "nothing"}${
        plan.keys.length > 0 ? `; by: ${describeAll(plan.keys)}` : ""
      }`;
    case "explode":
      return `Explode ${plan.columns.map(displayName).join(", ")}`;
    case "generate":
      return `Generate ${describeAll(plan.calls)}`;
    case "concat":
      return "Concat";
    case "encode":
      return `Encode ${plan.sink.format}`;
  }
}

function describeAll(columns: readonly NamedExpr[]): string {
  return columns.map(({ name, expr }) =>
    expr.kind === "column" && expr.name === name
      ? displayName(name)
      : `${describeExpr(expr)} as ${displayName(name)}`
  ).join(", ");
}
