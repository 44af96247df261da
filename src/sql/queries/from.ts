import { rangeSource } from "../../exec/mod.ts";
import { scanNode } from "../../plan/mod.ts";
import { preview, quote, suggest } from "../../support/mod.ts";
import { keywordsOf, located, refuseOthers, sqlError, unsupported } from "../errors.ts";
import { positionalArguments } from "../expressions/arguments.ts";
import { bindExpression } from "../expressions/bind.ts";
import { constantOf } from "../expressions/constants.ts";
import { findNamed, simpleName, unknownName } from "../names.ts";
import {
  type Argument,
  argumentsOf,
  type JoinedTables,
  type Name,
  type TableFactor,
  variantOf,
} from "../text/tree.ts";
import { named } from "./aliases.ts";
import {
  constantScope,
  type Context,
  instanceOf,
  oneRow,
  type Relation,
  relationOf,
} from "./context.ts";
import { planCorrelated, scopeOf } from "./correlation.ts";
import { READER_NAMES } from "./files.ts";
import { CROSS_JOIN, type Join, joinOf, joinRelations, planLateralJoin } from "./joins.ts";
import { planUnnestJoin } from "./unnest.ts";

export function planFrom(tables: readonly JoinedTables[], context: Context): Relation {
  let all: Relation | undefined;
  for (const item of tables) {
    // After a comma, a table that reads those before it joins them at once, and so do its joins.
    const isLateral = [item, ...item.joins].some(({ relation }) => readsLeft(relation));
    if (!all || isLateral) all = planJoined(item, all, context);
    else all = joinRelations(all, planJoined(item, undefined, context), CROSS_JOIN, context);
  }
  return all ?? oneRow();
}

function planJoined(item: JoinedTables, before: Relation | undefined, context: Context): Relation {
  let left = addTable(before, item.relation, CROSS_JOIN, context);
  for (const { relation, ...rest } of item.joins) {
    refuseOthers(rest, ["join_operator"]);
    const join = located(relation, () => joinOf(rest.join_operator));
    if (before && (join.how === "right" || join.how === "outer")) {
      throw unsupported(relation, "A RIGHT or FULL JOIN beside a LATERAL table after a comma");
    }
    left = addTable(left, relation, join, context);
  }
  return left;
}

function addTable(
  left: Relation | undefined,
  table: TableFactor,
  join: Join,
  context: Context,
): Relation {
  return located(table, () => {
    if (!readsLeft(table)) {
      const right = planTable(table, context);
      return left ? joinRelations(left, right, join, context) : right;
    }
    const outer = left ?? oneRow();
    if (!table.Derived) {
      return planUnnestJoin(outer, (table.Table ?? table.Function)!, join, context);
    }
    refuseOthers(table.Derived, ["lateral", "subquery", "alias"]);
    const right = planCorrelated(table.Derived.subquery, scopeOf(outer.columns, context), context);
    const relation = named(right.relation, table.Derived.alias, null);
    return planLateralJoin(outer, { ...right, relation }, join, context);
  });
}

function readsLeft({ Derived, Table, Function }: TableFactor): boolean {
  const call = Function ?? (Table?.args && Table);
  return call ? simpleName(call.name).keyword === "UNNEST" : Derived?.lateral ?? false;
}

function planTable(table: TableFactor, context: Context): Relation {
  const [tag, contents] = variantOf(table);
  switch (tag) {
    case "Derived":
      refuseOthers(contents, ["subquery", "alias"]);
      return named(context.planQuery(contents.subquery, context), contents.alias, null);
    case "NestedJoin": {
      const joined = planJoined(contents.table_with_joins, undefined, context);
      return contents.alias ? named(joined, contents.alias, null) : joined;
    }
    case "Table":
    case "Function": {
      refuseOthers(contents, ["name", "alias", "args", "lateral"]);
      const name = simpleName(contents.name);
      const args = argumentsOf(contents);
      const found = args && !context.opened.has(name)
        ? planRange(name, args, context)
        : findTable(name, context);
      const own = name.kind === "string" ? stemOf(name.value) : name.value;
      const instance = instanceOf(found, contents.alias?.name.value ?? own, context.names);
      return named(instance, contents.alias, own);
    }
    default:
      throw unsupported(table, keywordsOf(tag));
  }
}

export function findTable(name: Name, { opened, tables }: Context): Relation {
  if (opened.has(name)) return relationOf(opened.get(name)!);
  for (const group of tables) {
    const found = findNamed(name, group);
    if (found) return found.relation;
  }
  const known = tables.flat().map((table) => table.name);
  if (known.length > 0) throw unknownName("table", name, known);
  const advice =
    "Give it in `tables`, add it with createTempTable(), or put a path in single quotes.";
  throw sqlError(name, `There is no table ${quote(name.value)}. ${advice}`);
}

/** `data/trips.csv` can be called `trips`. */
function stemOf(path: string): string {
  return path.split(/[/\\]/).at(-1)!.split(".")[0];
}

/** `range` stops before its end, and `generate_series` at it. */
function planRange(name: Name, args: readonly Argument[], context: Context): Relation {
  const own = name.value.toLowerCase();
  if (own !== "range" && own !== "generate_series") {
    const advice = suggest(own, [...READER_NAMES, "range", "generate_series", "unnest"]);
    throw sqlError(name, `There is no table function ${quote(name.value)}. ${advice}`);
  }
  const values = positionalArguments(own, args).map((node) =>
    constantOf(node, constantScope(context), bindExpression)
  );
  const [start, end, step = 1] = (values.length === 1 ? [0, ...values] : values) as number[];
  if (values.length > 3 || ![start, end, step].every(Number.isSafeInteger) || step === 0) {
    const wanted = "whole numbers (end) or (start, end, step), with a step other than 0";
    throw sqlError(name, `${own} takes ${wanted}, not ${preview(values)}.`);
  }
  const plan = scanNode(rangeSource(start, own === "range" ? end : end + Math.sign(step), step));
  return { plan, columns: [{ name: own, table: null, field: plan.fields[0] }] };
}
