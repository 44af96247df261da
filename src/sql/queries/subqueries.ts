// Each kind of subquery as joins with the rows around it.

import { columnExpr, type Expr, literal, type NamedExpr } from "../../expr/mod.ts";
import {
  aggregateNode,
  type AggregatePlan,
  callBuiltin,
  filterNode,
  limitNode,
  type Plan,
  planConditionJoin,
} from "../../plan/mod.ts";
import { BOOL } from "../../types/mod.ts";
import { allOf, substituter } from "./conditions.ts";
import { type ColumnNames, referenceTo } from "./context.ts";
import { Decorrelator } from "./decorrelation.ts";

const MANY_ROWS = "A subquery that stands for one value gave several rows. " +
  "Aggregate them, or choose one with ORDER BY and LIMIT 1.";

/** A subquery, and the rows that it is being joined to. */
export class SubqueryJoin {
  /** The outer rows, with whatever has been joined to them. */
  plan: Plan;
  readonly #query: Plan;
  readonly #values: Map<string, Expr>;
  readonly #names: ColumnNames;
  readonly #decorrelator: Decorrelator;

  /** `values` are columns of both `outer` and `source`, which has at least the same rows. */
  constructor(
    { outer, source }: { outer: Plan; source: Plan },
    query: Plan,
    values: ReadonlyMap<string, Expr>,
    names: ColumnNames,
  ) {
    this.plan = outer;
    this.#query = query;
    this.#values = new Map(values);
    this.#names = names;
    this.#decorrelator = new Decorrelator(source, this.#values, names);
  }

  /** The subquery's one value, or null if it has no rows. */
  scalar(): Expr {
    const only = columnExpr(this.#query.fields[0]);
    let [rows, value]: [Plan, Expr] = [this.#query, only];
    // What is computed from totals is computed after the join, once missing groups are filled in.
    for (; rows.kind === "project"; rows = rows.input) value = reader(rows.columns)(value);
    if (rows.kind === "aggregate" && rows.keys.length === 0) {
      return substituter(this.#values)(reader(this.#join(rows))(value));
    }
    const [count, first] = this.#totals(this.#query, [
      countRows(),
      callBuiltin("anyValue", [only]),
    ]);
    const raise = callBuiltin("raise", [], { type: only.type, code: "sql", message: MANY_ROWS });
    return callBuiltin("when", [callBuiltin("gt", [count, literal(1)]), raise, first]);
  }

  exists(rows = this.#query): Expr {
    const [count] = this.#totals(this.#isCorrelated() ? rows : limitNode(rows, 0, 1), [
      countRows(),
    ]);
    return callBuiltin("gt", [count, literal(0)]);
  }

  /** Whether the comparison is true for some value; or else null if it is null for some. */
  any(operand: Expr, comparison: string): Expr {
    const isFound = this.exists(this.#matches(operand, comparison));
    const otherwise = [this.#isUnknown(operand), literal(null, BOOL), literal(false, BOOL)];
    return callBuiltin("when", [isFound, literal(true, BOOL), ...otherwise]);
  }

  /** Keeps the outer rows for which the subquery has a row, or with `anti` none. */
  keepIfExists(how: "semi" | "anti", rows = this.#query): void {
    const some = this.#isCorrelated() ? rows : limitNode(rows, 0, 1);
    const { plan, conditions } = this.#decorrelator.decorrelate(some);
    this.plan = planConditionJoin(this.plan, plan, { how, condition: allOf(conditions) });
  }

  /** Keeps the outer rows for which `any` is true, or with `anti` false. */
  keepIfAny(how: "semi" | "anti", operand: Expr, comparison: string): void {
    this.keepIfExists(how, this.#matches(operand, comparison));
    if (how === "semi") return;
    const isKnown = callBuiltin("not", [this.#isUnknown(operand)]);
    this.plan = filterNode(this.plan, isKnown);
  }

  /** The rows whose value the operand compares true with. */
  #matches(operand: Expr, comparison: string): Plan {
    const parameter = this.#names.of("outer.operand", operand);
    this.#values.set(parameter.name, operand);
    const sides = [referenceTo(parameter), columnExpr(this.#query.fields[0])];
    return filterNode(this.#query, callBuiltin(comparison, sides));
  }

  /** Whether some comparison has a null on one side. */
  #isUnknown(operand: Expr): Expr {
    const present = callBuiltin("count", [columnExpr(this.#query.fields[0])], "valid");
    const [rows, values] = this.#totals(this.#query, [countRows(), present]);
    const isOperandNull = [callBuiltin("isNull", [operand]), callBuiltin("gt", [rows, literal(0)])];
    return callBuiltin("or", [callBuiltin("lt", [values, rows]), allOf(isOperandNull)]);
  }

  #totals(rows: Plan, aggregates: readonly Expr[]): Expr[] {
    const named = aggregates.map((expr) => this.#names.of("total", expr));
    return this.#join(aggregateNode(rows, [], named) as AggregatePlan).map(({ expr }) => expr);
  }

  #join(totals: AggregatePlan): NamedExpr[] {
    const { plan, columns } = this.#decorrelator.joinTotals(this.plan, totals);
    this.plan = plan;
    return columns;
  }

  #isCorrelated(): boolean {
    return this.#values.size > 0;
  }
}

function countRows(): Expr {
  return callBuiltin("count", [], "all");
}

/** Rewrites an expression over these columns into one over what they are made of. */
function reader(columns: readonly NamedExpr[]): (expr: Expr) => Expr {
  return substituter(new Map(columns.map(({ name, expr }) => [name, expr])));
}
