import { literal } from "../../expr/mod.ts";
import { callBuiltin, extendNode, findField, namesOf, planExplode } from "../../plan/mod.ts";
import { refuseOthers, sqlError, unsupported } from "../errors.ts";
import { positionalArguments } from "../expressions/arguments.ts";
import { bindExpression } from "../expressions/bind.ts";
import { checkRoles } from "../expressions/markers.ts";
import { asList } from "../expressions/special_forms.ts";
import { argumentsOf, type TableName } from "../text/tree.ts";
import { named } from "./aliases.ts";
import type { Context, Relation } from "./context.ts";
import { scopeOf } from "./correlation.ts";
import { checkTableNames, type Join } from "./joins.ts";
import { PlanBuilder } from "./plan_builder.ts";

/** Gives each left row once for each item of its list. */
export function planUnnestJoin(
  left: Relation,
  call: TableName,
  join: Join,
  context: Context,
): Relation {
  refuseOthers(call, ["name", "alias", "args", "lateral", "with_ordinality"]);
  const [node, ...others] = positionalArguments("UNNEST", argumentsOf(call)!);
  if (!node || others.length > 0) throw sqlError(call, "UNNEST takes one list.");
  const keepsEmptyRows = join.how === "left" && join.on?.Value?.keyword === "TRUE";
  if (join.using || (join.how !== "inner" && !keepsEmptyRows)) {
    throw unsupported(call, "This join with UNNEST", "Use a comma, JOIN ON, or LEFT JOIN ON TRUE.");
  }
  const rows = new PlanBuilder(left.plan, context.names);
  const given = checkRoles(bindExpression(node, scopeOf(left.columns, context)), "UNNEST", node);
  const [list] = rows.compute([asList(given)]);
  const lists = [context.names.of("unnest", list)];
  if (call.with_ordinality) {
    const end = callBuiltin("add", [callBuiltin("listLength", [list]), literal(1)]);
    lists.push(context.names.of("ordinality", callBuiltin("listRange", [literal(1), end])));
  }
  const plan = planExplode(extendNode(rows.plan, lists), namesOf(lists), keepsEmptyRows);
  const own = [call.alias?.name.value ?? "unnest", "ordinality"];
  const items = lists.map(({ name }, i) => ({
    name: own[i],
    table: null,
    field: findField(plan.fields, name),
  }));
  const right = named({ plan, columns: items }, call.alias, "unnest");
  if (call.alias) checkTableNames(left, right);

  const columns = [...left.columns, ...right.columns];
  const joined = new PlanBuilder(plan, context.names);
  if (join.on && !keepsEmptyRows) {
    joined.filter(
      "ON",
      checkRoles(bindExpression(join.on, scopeOf(columns, context)), "ON", join.on),
    );
  }
  return { plan: joined.plan, columns };
}
