// Random expressions, each for Weft and in SQL. None can overflow.
import { coalesce, col, lit, when } from "../../../mod.ts";
import { lateLength, negated } from "./functions.ts";
import { KINDS, sqlLiteral } from "./kinds.ts";

const COMPARISONS = { eq: "=", ne: "<>", lt: "<", le: "<=", gt: ">", ge: ">=" };
const ARITHMETIC = { add: "+", sub: "-" };
const INTEGERS = ["int", "small", "short", "byte", "word", "medium", "extreme", "id", "lowest"];
// Inner nulls compare as SQL's unknown in some DuckDB operators, and as values in Weft.
const NESTED = ["list", "struct"];

/** Sums that outgrow their input, and are of a kind that is never added up again. */
const SUM_KINDS = { medium: "extreme", money: "total", decimal: "total" };

export const columnOf = ({ name, kind }) => ({ expr: col(name), sql: name, kind });

export function randomExpression(random, columns, kind, depth = 2) {
  const inner = (innerKind) => randomExpression(random, columns, innerKind, depth - 1);
  const made = (expr, sql) => ({ expr, sql: `(${sql})`, kind });
  const own = columns.filter((column) => column.kind === kind);
  const leaf = () => {
    if (own.length > 0 && random.chance(0.8)) return columnOf(random.pick(own));
    const value = random.chance(0.1) ? null : random.pick(KINDS[kind].values);
    return made(lit(value, KINDS[kind].dtype), sqlLiteral(kind, value));
  };
  const binary = (operators, a, b) => {
    const [method, sign] = random.pick(Object.entries(operators));
    return made(a.expr[method](b.expr), `${a.sql} ${sign} ${b.sql}`);
  };
  const anyKind = () =>
    random.pick(columns.filter(({ kind }) => !NESTED.includes(kind)))?.kind ?? "int";
  if (depth <= 0) return leaf();

  const choices = [leaf];
  if (!NESTED.includes(kind)) {
    choices.push(() => {
      const [test, a, b] = [inner("bool"), inner(kind), inner(kind)];
      const sql = `case when ${test.sql} then ${a.sql} else ${b.sql} end`;
      return made(when(test.expr, a.expr).otherwise(b.expr), sql);
    }, () => {
      const [a, b] = [inner(kind), inner(kind)];
      return made(coalesce(a.expr, b.expr), `coalesce(${a.sql}, ${b.sql})`);
    });
  }
  if (kind === "int" || kind === "float") {
    choices.push(() => binary(ARITHMETIC, inner(kind), inner(kind)));
  }
  if (kind === "int") {
    choices.push(() => {
      const [a, b] = [inner("int"), inner("int")];
      return made(a.expr.mod(b.expr), `${a.sql} % nullif(${b.sql}, 0)`);
    }, () => {
      const a = inner("int");
      return made(negated(a.expr), `-${a.sql}`);
    }, () => {
      const a = inner("text");
      return made(lateLength(a.expr), `length(${a.sql})`);
    });
  }
  if (kind === "float") {
    choices.push(() => {
      const a = inner("int");
      return made(a.expr.cast(Number).mul(0.5), `${a.sql}::double * 0.5`);
    });
  }
  if (kind === "bool") {
    const compare = () => {
      const left = anyKind();
      const right = INTEGERS.includes(left) ? random.pick(INTEGERS) : left;
      return binary(
        { ...COMPARISONS, eqNullSafe: "is not distinct from" },
        inner(left),
        inner(right),
      );
    };
    const connect = () => binary({ and: "and", or: "or" }, inner("bool"), inner("bool"));
    choices.push(compare, compare, compare, compare, connect, connect, () => {
      const a = inner(random.pick(columns).kind);
      return made(a.expr.isNull(), `${a.sql} is null`);
    }, () => {
      const a = inner("bool");
      return made(a.expr.not(), `not ${a.sql}`);
    });
  }
  return random.pick(choices)();
}

/** An aggregate of a random column. */
export function randomAggregate(random, columns) {
  const input = randomExpression(random, columns, random.pick(columns).kind, random.below(2));
  const made = (method, sql, kind) => ({
    expr: input.expr[method](),
    call: `${sql}(${input.sql})`,
    kind,
  });
  return random.pick([
    () => made("count", "count", "int"),
    () => ({ ...made("countDistinct", "count", "int"), call: `count(distinct ${input.sql})` }),
    () => made("min", "min", input.kind),
    () => made("max", "max", input.kind),
    ...["int", "float"].includes(input.kind)
      ? Array(3).fill(() => made("sum", "sum", input.kind))
      : [],
    ...input.kind in SUM_KINDS
      ? Array(2).fill(() => made("sum", "sum", SUM_KINDS[input.kind]))
      : [],
  ])();
}
