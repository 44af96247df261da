// Turns a plan that reads the outer row into one that does not, and conditions to join it by.
//
// Conditions on the outer row move up from their filters. An equality can pass an aggregate, a
// window or a limit by becoming one more key. Whatever cannot move is given the distinct outer
// values (the domain) to join with, which leaves only equalities with those values.

import {
  type CallExpr,
  columnExpr,
  columnsRead,
  type Expr,
  literal,
  type NamedExpr,
  rewriter,
  withChildren,
} from "../../expr/mod.ts";
import {
  aggregateNode,
  type AggregatePlan,
  callBuiltin,
  concatNode,
  exprsOf,
  extendNode,
  filterNode,
  inputsOf,
  isCallOf,
  joinNode,
  type JoinPlan,
  keysOfPairs,
  type LimitPlan,
  mapExprs,
  mapInputs,
  nullSafeKeyPairs,
  occurrenceOf,
  operandsOf,
  passThrough,
  type Plan,
  planConditionJoin,
  planDistinct,
  planProject,
  projectNode,
  sideColumns,
  windowNode,
} from "../../plan/mod.ts";
import type { Field } from "../../types/mod.ts";
import { allOf, substituter } from "./conditions.ts";
import { type ColumnNames, referenceTo } from "./context.ts";
import { joinTotals } from "./totals.ts";

/** For any outer row, the rows of `plan` that meet all `conditions` are those of the original. */
interface Lifted {
  readonly plan: Plan;
  /** They read only parameters and `keys`. */
  readonly conditions: readonly Expr[];
  /** The columns that were added to the plan. */
  readonly keys: readonly Field[];
}

/** A plan that has a copy of some parameters among its columns. */
interface Bound {
  readonly plan: Plan;
  readonly copies: ReadonlyMap<string, Expr>;
}

export class Decorrelator {
  /** Has at least every outer row's values. */
  readonly #source: Plan;
  /** The outer column that each parameter stands for. */
  readonly #values: ReadonlyMap<string, Expr>;
  readonly #names: ColumnNames;
  readonly #parametersByPlan = new Map<Plan, string[]>();

  constructor(source: Plan, values: ReadonlyMap<string, Expr>, names: ColumnNames) {
    this.#source = source;
    this.#values = values;
    this.#names = names;
  }

  /** The plan without parameters, and the conditions that pair its rows with outer ones. */
  decorrelate(plan: Plan): { plan: Plan; conditions: Expr[] } {
    const lifted = this.#lift(plan);
    return { plan: lifted.plan, conditions: lifted.conditions.map(substituter(this.#values)) };
  }

  /** Gives each outer row the one row of an aggregate without keys. */
  joinTotals(outer: Plan, totals: AggregatePlan): { plan: Plan; columns: NamedExpr[] } {
    return this.#joinTotals({ plan: outer, copies: this.#values }, totals);
  }

  #joinTotals(outer: Bound, totals: AggregatePlan): { plan: Plan; columns: NamedExpr[] } {
    const { plan, conditions } = this.#liftKeyed(totals);
    const paired = { plan, conditions: conditions.map(substituter(outer.copies)) };
    return joinTotals(outer.plan, paired, totals.aggregates, this.#names);
  }

  #lift(plan: Plan): Lifted {
    const parameters = this.#parametersIn(plan);
    if (parameters.length === 0) return { plan, conditions: [], keys: [] };
    switch (plan.kind) {
      case "filter":
        return this.#addConditions(this.#lift(plan.input), operandsOf("and", plan.predicate));
      case "join":
        return this.#liftJoin(plan, parameters);
      case "concat":
        return this.#liftConcat(plan.inputs, parameters);
      case "limit":
        return this.#liftLimit(plan);
      case "aggregate": {
        if (plan.keys.length > 0) return this.#liftKeyed(plan);
        const domain = this.#domain(parameters);
        const { plan: joined, columns } = this.#joinTotals(domain, plan);
        const rows = projectNode(joined, [...columns, ...domain.plan.fields.map(passThrough)]);
        return this.#release({ plan: rows, copies: domain.copies });
      }
      case "window":
      case "sort": // A join with the domain after it would lose the order.
        return this.#liftKeyed(plan);
      default: {
        const { node, ...input } = this.#liftInput(plan, false);
        const rebuilt = node.kind === "project"
          ? projectNode(input.plan, [...node.columns, ...input.keys.map(passThrough)])
          : mapInputs(node, () => input.plan);
        return { ...input, plan: rebuilt };
      }
    }
  }

  /** Lifts a node's input, and gives the node with no parameters in its own expressions. */
  #liftInput(node: Plan, needsEqualities: boolean): Lifted & { node: Plan } {
    const input = this.#lift(inputsOf(node)[0]);
    const own = this.#parametersOf(exprsOf(node));
    const isBlocked = needsEqualities && input.conditions.some((one) => this.#innerSide(one) < 0);
    if (own.length === 0 && !isBlocked) return { ...input, node };
    const bound = this.#bind(input, own);
    return { ...this.#release(bound), node: mapExprs(node, substituter(bound.copies)) };
  }

  /** Lifts a node that relates rows, by keeping apart those of different outer values. */
  #liftKeyed(plan: Plan): Lifted {
    const { node, ...input } = this.#liftInput(plan, true);
    const keys = input.keys.map(columnExpr);
    if (node.kind === "aggregate") {
      const all = [...node.keys, ...input.keys.map(passThrough)];
      return { ...input, plan: aggregateNode(input.plan, all, node.aggregates) };
    }
    if (node.kind === "window") {
      const partitionKeys = [...keys, ...node.partitionKeys];
      return { ...input, plan: windowNode(input.plan, { ...node, partitionKeys }) };
    }
    return { ...input, plan: mapInputs(node, () => input.plan) };
  }

  /** A limit becomes a filter on each row's place among those of its outer row. */
  #liftLimit({ input, offset, count, fields }: LimitPlan): Lifted {
    const place = this.#names.of("subquery.place", occurrenceOf([]));
    const tests = [callBuiltin("gt", [referenceTo(place), literal(offset)])];
    if (count !== null) {
      tests.push(callBuiltin("le", [referenceTo(place), literal(offset + count)]));
    }
    const numbered = planProject(input, [...fields.map(passThrough), place]);
    return this.#lift(projectNode(filterNode(numbered, allOf(tests)), fields.map(passThrough)));
  }

  /** A join's own expressions never have parameters. */
  #liftJoin(join: JoinPlan, parameters: readonly string[]): Lifted {
    const [left, right] = [this.#lift(join.left), this.#lift(join.right)];
    const added = (side: "left" | "right", fields: readonly Field[]) =>
      sideColumns({ ...join, fields }, side);
    if (join.how === "inner" || (right.conditions.length === 0 && join.how !== "outer")) {
      const columns = [...join.columns, ...added("left", left.keys), ...added("right", right.keys)];
      return {
        plan: joinNode({ ...join, left: left.plan, right: right.plan, columns }),
        conditions: [...left.conditions, ...right.conditions],
        keys: [...left.keys, ...right.keys],
      };
    }
    const [a, b] = [left, right].map((side) => this.#bind(side, parameters));
    const [ours, theirs] = [a, b].map(({ copies }) => parameters.map((name) => copies.get(name)!));
    const keys = keysOfPairs(ours.flatMap((copy, i) => nullSafeKeyPairs(copy, theirs[i])));
    const isOuter = join.how === "outer";
    const plan = joinNode({
      ...join,
      left: a.plan,
      right: b.plan,
      leftKeys: [...join.leftKeys, ...keys.leftKeys],
      rightKeys: [...join.rightKeys, ...keys.rightKeys],
      columns: [
        ...join.columns,
        ...added("left", ours as Field[]),
        ...isOuter ? added("right", theirs as Field[]) : [],
      ],
    });
    const copies = parameters.map((name, i): [string, Expr] => [
      name,
      isOuter ? callBuiltin("coalesce", [ours[i], theirs[i]]) : ours[i],
    ]);
    return this.#release({ plan, copies: new Map(copies) });
  }

  #liftConcat(inputs: readonly Plan[], parameters: readonly string[]): Lifted {
    const shared = parameters.map((name) =>
      this.#names.of("subquery.value", this.#values.get(name)!)
    );
    const plan = concatNode(inputs.map((input) => {
      const { plan, copies } = this.#bind(this.#lift(input), parameters);
      const added = shared.map(({ name }, i) => ({ name, expr: copies.get(parameters[i])! }));
      return projectNode(plan, [...input.fields.map(passThrough), ...added]);
    }));
    const copies = new Map(parameters.map((name, i) => [name, referenceTo(shared[i])]));
    return this.#release({ plan, copies });
  }

  /** Applies the conditions that have no parameters, and lifts the others. */
  #addConditions(input: Lifted, conditions: readonly Expr[]): Lifted {
    const isLocal = (expr: Expr): boolean => this.#parametersOf([expr]).length === 0;
    const local = conditions.filter(isLocal);
    const added: NamedExpr[] = [];
    const keyOf = (expr: Expr): Expr => {
      added.push(this.#names.of(`subquery.${expr.kind === "column" ? expr.name : "key"}`, expr));
      return referenceTo(added.at(-1)!);
    };
    const readKeys = rewriter((expr, descend) =>
      expr.kind === "column" && !this.#values.has(expr.name) ? keyOf(expr) : descend()
    );
    const lifted = conditions.filter((expr) => !isLocal(expr)).map((expr) => {
      const side = this.#innerSide(expr);
      if (side < 0) return readKeys(expr);
      const { args } = expr as CallExpr;
      return withChildren(expr, args.with(side, keyOf(args[side])));
    });
    const rows = local.length > 0 ? filterNode(input.plan, allOf(local)) : input.plan;
    return {
      plan: added.length > 0 ? extendNode(rows, added) : rows,
      conditions: [...input.conditions, ...lifted],
      keys: [...input.keys, ...added.map(({ name, expr: { type } }) => ({ name, type }))],
    };
  }

  /** Which argument reads no parameter, if the condition equates it with one that reads only those. */
  #innerSide(condition: Expr): number {
    if (!isCallOf("eq", condition) && !isCallOf("eqNullSafe", condition)) return -1;
    const reads = condition.args.map((arg) => [...columnsRead([arg])]);
    const isParameter = (name: string): boolean => this.#values.has(name);
    return reads.findIndex((names, i) =>
      !names.some(isParameter) && reads[1 - i].every(isParameter)
    );
  }

  /** Settles the conditions, by joining with the domain of their parameters and of `more`. */
  #bind({ plan, conditions }: Lifted, more: readonly string[]): Bound {
    const { plan: domain, copies } = this.#domain([...more, ...this.#parametersOf(conditions)]);
    const condition = allOf(conditions.map(substituter(copies)));
    return { plan: planConditionJoin(plan, domain, { how: "inner", condition }), copies };
  }

  /** Ties a bound plan's copies to the parameters again. */
  #release({ plan, copies }: Bound): Lifted {
    const conditions = [...copies].map(([name, copy]) =>
      callBuiltin("eqNullSafe", [copy, columnExpr({ name, type: copy.type })])
    );
    return this.#addConditions({ plan, conditions: [], keys: [] }, conditions);
  }

  #domain(given: readonly string[]): Bound {
    const parameters = [...new Set(given)];
    const columns = parameters.map((name) => this.#names.of(name, this.#values.get(name)!));
    const copies = new Map(parameters.map((name, i) => [name, referenceTo(columns[i])]));
    return { plan: planDistinct(projectNode(this.#source, columns)), copies };
  }

  #parametersIn(plan: Plan): string[] {
    if (this.#parametersByPlan.has(plan)) return this.#parametersByPlan.get(plan)!;
    const inputs = inputsOf(plan);
    // Inside a frame that the user gave, a column may have any name.
    const own = this.#parametersOf(exprsOf(plan))
      .filter((name) => !inputs.some(({ fields }) => fields.some((field) => field.name === name)));
    const all = [...new Set([...own, ...inputs.flatMap((input) => this.#parametersIn(input))])];
    this.#parametersByPlan.set(plan, all);
    return all;
  }

  #parametersOf(exprs: readonly Expr[]): string[] {
    return [...columnsRead(exprs)].filter((name) => this.#values.has(name));
  }
}
