import { columnExpr, type Expr, interner, type NamedExpr, rewriter } from "../../expr/mod.ts";
import { asKey } from "../../functions/mod.ts";
import { quote, WeftError } from "../../support/mod.ts";
import { callBuiltin } from "../conditions.ts";
import { aggregateNode, nameMaker, namesOf } from "../nodes.ts";
import type { Plan } from "../plan.ts";
import { callsWithRole, checkDistinctNames, checkRowWise } from "./checks.ts";
import { projectWithWindows } from "./windows.ts";

/** Gives the keys and then the outputs, which are expressions over aggregates and keys. */
export function planAggregate(
  input: Plan,
  givenKeys: readonly NamedExpr[],
  givenOutputs: readonly NamedExpr[],
): Plan {
  // An output may spell out a key's expression again, or another output's aggregate.
  const intern = interner();
  const [keys, outputs] = [givenKeys, givenOutputs].map((columns) =>
    columns.map((column) => ({ ...column, expr: intern(column.expr) }))
  );
  checkDistinctNames([...keys, ...outputs]);
  checkRowWise("a group key", keys.map(({ expr }) => expr));
  const outputExprs = outputs.map(({ expr }) => expr);
  checkRowWise(
    "an aggregate",
    callsWithRole(outputExprs, "aggregate").flatMap((call) => call.args),
  );
  checkRowWise(
    "agg()",
    callsWithRole(outputExprs, "generator").map((call) => ({ ...call, args: [] })),
  );

  const newName = nameMaker(namesOf([...keys, ...outputs]));
  const hashed: NamedExpr[] = [];
  const aggregates: NamedExpr[] = [];
  for (const key of keys) {
    const expr = asKey(key.expr);
    hashed.push(expr === key.expr ? key : { name: newName("key"), expr });
    // A key that is hashed in another form cannot be read back from it.
    if (expr !== key.expr) {
      aggregates.push({ ...key, expr: callBuiltin("anyValue", [key.expr]) });
    }
  }

  const reference = ({ name, expr }: NamedExpr): Expr => columnExpr({ name, type: expr.type });
  const rewrite = rewriter((expr, descend) => {
    const key = keys.find((key) => key.expr === expr);
    if (key) return reference(key);
    if (expr.kind === "column") throw notAggregated(expr.name);
    if (expr.kind !== "call" || expr.traits.role !== "aggregate") return descend();
    const aggregate = outputs.find((output) => output.expr === expr) ??
      { name: newName(expr.fn.name), expr };
    aggregates.push(aggregate);
    return reference(aggregate);
  });
  const columns = [
    ...keys.map((key) => ({ ...key, expr: reference(key) })),
    ...outputs.map((output) => ({ ...output, expr: rewrite(output.expr) })),
  ];
  const plan = aggregateNode(input, hashed, aggregates);
  const isFinal = columns.length === plan.fields.length &&
    columns.every(({ name, expr }, i) =>
      name === plan.fields[i].name && expr.kind === "column" && expr.name === name
    );
  return isFinal ? plan : projectWithWindows(plan, columns);
}

function notAggregated(name: string): WeftError {
  return new WeftError(
    "schema",
    `The column ${quote(name)} has many values per group. Aggregate it, as in col(${
      quote(name)
    }).sum(), group by it, or give the aggregate a window with over().`,
  );
}
