// Each kind of subquery as joins with the rows around it.

import { columnExpr, type Expr, hasCall, literal, type NamedExpr } from "../../expr/mod.ts";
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
    const isPure = !hasCall([value], ({ pure }) => !pure);
    if (isPure && rows.kind === "aggregate" && rows.keys.length === 0) {
      return substituter(this.#values)(reader(this.#join(rows))(value));
    }
    const anyValue = callBuiltin("anyValue", [only]);
    const [count, first] = this.#totals(this.#query, [countRows(), anyValue]);
    const raise = callBuiltin("raise", [], { type: only.type, code: "sql", message: MANY_ROWS });
    return callBuiltin("when", [callBuiltin("gt", [count, literal(1)]), raise, first]);
  }

  exists(rows = this.#query): Expr {
    const [count] = this.#totals(this.#enoughOf(rows), [countRows()]);
    return callBuiltin("gt", [count, literal(0)]);
  }

  /** Whether the comparison is true for some row; or else null if it is null for some. */
  any(operands: readonly Expr[], comparison: string): Expr {
    const test = this.#test(operands, comparison);
    const isFound = this.exists(filterNode(this.#query, test));
    const otherwise = [this.#isUnknown(operands, test), literal(null, BOOL), literal(false, BOOL)];
    return callBuiltin("when", [isFound, literal(true, BOOL), ...otherwise]);
  }

  /** Keeps the outer rows for which the subquery has a row, or with `anti` none. */
  keepIfExists(how: "semi" | "anti", rows = this.#query): void {
    const { plan, conditions } = this.#decorrelator.decorrelate(this.#enoughOf(rows));
    this.plan = planConditionJoin(this.plan, plan, { how, condition: allOf(conditions) });
  }

  /** Keeps the outer rows for which `any` is true, or with `anti` false. */
  keepIfAny(how: "semi" | "anti", operands: readonly Expr[], comparison: string): void {
    const test = this.#test(operands, comparison);
    this.keepIfExists(how, filterNode(this.#query, test));
    if (how === "semi") return;
    const isKnown = callBuiltin("not", [this.#isUnknown(operands, test)]);
    this.plan = filterNode(this.plan, isKnown);
  }

  /** Compares the operands, as further parameters, with one of the subquery's rows. */
  #test(operands: readonly Expr[], comparison: string): Expr {
    return allOf(operands.map((operand, i) => {
      const parameter = this.#names.of("outer.operand", operand);
      this.#values.set(parameter.name, operand);
      return callBuiltin(comparison, [referenceTo(parameter), columnExpr(this.#query.fields[i])]);
    }));
  }

  /** Whether the test is null for some row. With one operand, two counts tell. */
  #isUnknown([operand, ...others]: readonly Expr[], test: Expr): Expr {
    if (others.length > 0) {
      return this.exists(filterNode(this.#query, callBuiltin("isNull", [test])));
    }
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

  /** One row settles an EXISTS that does not depend on the outer row. */
  #enoughOf(rows: Plan): Plan {
    return this.#values.size > 0 ? rows : limitNode(rows, 0, 1);
  }
}

function countRows(): Expr {
  return callBuiltin("count", [], "all");
}

/** Rewrites an expression over these columns into one over what they are made of. */
function reader(columns: readonly NamedExpr[]): (expr: Expr) => Expr {
  return substituter(new Map(columns.map(({ name, expr }) => [name, expr])));
}
