import {
  columnExpr,
  columnReplacer,
  columnsRead,
  type Expr,
  isHarmless,
  type NamedExpr,
} from "../expr/mod.ts";
import {
  type JoinPlan,
  type KeyPair,
  nameMaker,
  operandsOf,
  type Plan,
  projectNode,
} from "../plan/mod.ts";

/** A tree of inner joins, taken apart. No two columns of its tables share a name. */
export interface JoinGraph {
  readonly tables: Plan[];
  readonly pairs: KeyPair[];
  /** Harmless conditions that are no keys. */
  readonly conditions: Expr[];
  /** The tree's own columns, in terms of the tables'. */
  readonly columns: readonly NamedExpr[];
}

/** Whether the plan is an inner join, perhaps under steps that a join may move across. */
export function isJoinTree(plan: Plan): boolean {
  switch (plan.kind) {
    case "join":
      return plan.how === "inner" && [...plan.leftKeys, ...plan.rightKeys].every(isMovableKey);
    case "filter":
      return isHarmless(plan.predicate) && isJoinTree(plan.input);
    case "project":
      return plan.columns.every(({ expr }) => expr.kind === "column") && isJoinTree(plan.input);
    default:
      return false;
  }
}

/** `prepare` is applied to each table. */
export function joinGraphOf(tree: Plan, prepare: (table: Plan) => Plan): JoinGraph {
  const [tables, pairs, conditions]: [Plan[], KeyPair[], Expr[]] = [[], [], []];
  const newName = nameMaker([]);

  /** Gives what each of the plan's columns is called in the graph. */
  const visit = (plan: Plan): Map<string, Expr> => {
    if (!isJoinTree(plan)) return addTable(prepare(plan));
    if (plan.kind === "filter") {
      const names = visit(plan.input);
      conditions.push(...operandsOf("and", plan.predicate).map(renamer(names)));
      return names;
    }
    if (plan.kind === "project") {
      const rename = renamer(visit(plan.input));
      return new Map(plan.columns.map(({ name, expr }) => [name, rename(expr)]));
    }
    const { left, right, leftKeys, rightKeys, columns } = plan as JoinPlan;
    const sides = { left: visit(left), right: visit(right) };
    leftKeys.forEach((key, i) =>
      pairs.push([renamer(sides.left)(key), renamer(sides.right)(rightKeys[i])])
    );
    return new Map(columns.map(({ name, side, source }) => [name, sides[side].get(source)!]));
  };

  const addTable = (plan: Plan): Map<string, Expr> => {
    const columns = plan.fields.map((field) => ({
      name: newName(field.name),
      expr: columnExpr(field),
    }));
    const keepsNames = columns.every(({ name, expr }) => name === expr.name);
    tables.push(keepsNames ? plan : projectNode(plan, columns));
    return new Map(columns.map(({ name, expr }) => [expr.name, { ...expr, name }]));
  };

  const names = visit(tree);
  const columns = tree.fields.map(({ name, metadata }) => ({
    name,
    metadata,
    expr: names.get(name)!,
  }));
  return { tables, pairs, conditions, columns };
}

/** A constant key belongs to no table, and so would be lost. */
function isMovableKey(key: Expr): boolean {
  return isHarmless(key) && columnsRead([key]).size > 0;
}

function renamer(names: ReadonlyMap<string, Expr>): (expr: Expr) => Expr {
  return columnReplacer((name) => names.get(name)!);
}
