import type { Plan } from "../plan/mod.ts";
import { sameType } from "../types/mod.ts";
import { pruneColumns } from "./prune_columns.ts";
import { pushFilters } from "./push_filters.ts";
import { pushLimits } from "./push_limits.ts";

// Filters move before limits do, since nothing may move below a limit once it is in place.
const RULES: readonly ((plan: Plan) => Plan)[] = [pushFilters, pushLimits, pruneColumns];

/** A plan that gives the same rows with less work. */
export function optimize(plan: Plan): Plan {
  return RULES.reduce((before, rule) => {
    const after = rule(before);
    const keepsColumns = after.fields.length === before.fields.length &&
      before.fields.every(({ name, type }, i) =>
        name === after.fields[i].name && sameType(type, after.fields[i].type)
      );
    if (!keepsColumns) {
      throw new Error(`Weft's optimizer rule ${rule.name} changed a plan's columns.`);
    }
    return after;
  }, plan);
}
