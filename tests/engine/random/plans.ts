// Random plans, each as a Weft frame and as a SQL query.
import { col, denseRank, rank, rowNumber } from "../../../mod.ts";
import { columnOf, randomAggregate, randomExpression } from "./expressions.ts";
import { RESHAPING } from "./reshaping.ts";
import { KINDS } from "./kinds.ts";
import { randomTable } from "./tables.ts";

const namesOf = (columns) => columns.map(({ name }) => name);
const typed = (sql, kind) => `(${sql})::${KINDS[kind].sql}`;

/** Gives `{ frame, sql, columns, isOrdered }`. */
export async function randomPlan(random, steps, newName = nameMaker()) {
  let plan = await randomTable(random, newName);
  for (let step = 0; step < steps; step++) {
    const verb = random.pick(Object.values(VERBS));
    plan = await verb({ ...plan, from: `(${plan.sql})` }, random, newName) ?? plan;
  }
  return plan;
}

export function nameMaker() {
  let count = 0;
  return () => `c${count++}`;
}

/** An order over the given keys. Over all columns, it leaves only equal rows to chance. */
function randomOrder(random, keys) {
  const [desc, nullsFirst] = [0, 1].map(() => keys.map(() => random.chance(0.5)));
  const sql = keys.map(({ name }, i) =>
    `${name} ${desc[i] ? "desc" : "asc"} nulls ${nullsFirst[i] ? "first" : "last"}`
  );
  return { by: namesOf(keys), options: { desc, nullsFirst }, sql: sql.join() };
}

function totalOrder(random, columns) {
  return randomOrder(random, [...new Set([...random.some(columns, 3), ...columns])]);
}

function where({ frame, from, columns }, random) {
  const test = randomExpression(random, columns, "bool", 1 + random.below(2));
  return { frame: frame.where(test.expr), sql: `select * from ${from} where ${test.sql}`, columns };
}

async function join({ frame, from, columns }, random, newName) {
  const other = await randomPlan(random, random.below(2), newName);
  const how = random.pick([
    "inner",
    "inner",
    "inner",
    "left",
    "right",
    "outer",
    "semi",
    "anti",
    "cross",
  ]);
  const pairs = random.some(columns, 2).filter(({ kind }) => !["list", "struct"].includes(kind))
    .map(({ kind }) =>
      [columns, other.columns].map((side) => randomExpression(random, side, kind, random.below(2)))
    );
  const all = how === "semi" || how === "anti" ? columns : [...columns, ...other.columns];
  if (all.length > 14 || pairs.length === 0) return null;
  const on = pairs.map(([a, b]) => `${a.sql} = ${b.sql}`).join(" and ");
  const [leftOn, rightOn] = [0, 1].map((side) => pairs.map((pair) => pair[side].expr));
  if (how === "cross") {
    const test = leftOn.map((key, i) => key.eq(rightOn[i])).reduce((a, b) => a.and(b));
    const sql = `select * from ${from}, (${other.sql}) where ${on}`;
    return { frame: frame.join(other.frame, { how }).where(test), sql, columns: all };
  }
  return {
    frame: frame.join(other.frame, { how, leftOn, rightOn }),
    sql: `select * from ${from} ${how === "outer" ? "full" : how} join (${other.sql}) on ${on}`,
    columns: all,
  };
}

function windowCall(random, columns, order) {
  const input = columnOf(random.pick(columns));
  const offset = random.below(3);
  const bounds = [null, -3, -1, 0, 1, 2, null];
  const first = random.below(6);
  const rows = [bounds[first], bounds[Math.max(1, first + random.below(7 - first))]];
  const frame = (unit, [from, to]) => {
    const bound = (at, open) =>
      at === null ? `unbounded ${open}` : at < 0 ? `${-at} preceding` : `${at} following`;
    return `${unit} between ${bound(from, "preceding")} and ${bound(to, "following")}`;
  };
  const total = totalOrder(random, columns);
  const measured = columns.filter(({ kind }) => kind === "int");
  return random.pick([
    () => ({ expr: rank(), call: "rank()", kind: "int", order }),
    () => ({ expr: denseRank(), call: "dense_rank()", kind: "int", order }),
    () => ({ expr: rowNumber(), call: "row_number()", kind: "int", order: total }),
    () => ({
      ...input,
      expr: input.expr.lag(offset),
      call: `lag(${input.sql}, ${offset})`,
      order: total,
    }),
    () => ({
      ...input,
      expr: input.expr.lead(offset),
      call: `lead(${input.sql}, ${offset})`,
      order: total,
    }),
    () => ({ ...randomAggregate(random, columns), order: random.chance(0.5) ? order : null }),
    () => ({
      ...randomAggregate(random, columns),
      order: total,
      frame: { rows },
      frameSql: frame("rows", rows),
    }),
    () => ({
      ...input,
      expr: input.expr.lastValue(),
      call: `last_value(${input.sql})`,
      order: total,
      frame: { rows },
      frameSql: frame("rows", rows),
    }),
    () =>
      measured.length > 0 && {
        ...randomAggregate(random, columns),
        order: randomOrder(random, [random.pick(measured)]),
        frame: { range: rows },
        frameSql: frame("range", rows),
      },
  ])();
}

export const VERBS = {
  where,
  whereAgain: where,
  join,
  joinAgain: join,
  reshape: (plan, random, newName) => random.pick(Object.values(RESHAPING))(plan, random, newName),
  reshapeAgain: (...args) => VERBS.reshape(...args),

  withColumn({ frame, from, columns }, random, newName) {
    const name = newName();
    const { expr, sql, kind } = randomExpression(
      random,
      columns,
      random.pick([...columns, { kind: "bool" }]).kind,
    );
    return {
      frame: frame.withColumn(name, expr),
      sql: `select *, ${typed(sql, kind)} as ${name} from ${from}`,
      columns: [...columns, { name, kind }],
    };
  },

  select({ frame, from, columns }, random) {
    const kept = random.some(columns, 4);
    return {
      frame: frame.select(namesOf(kept)),
      sql: `select ${namesOf(kept)} from ${from}`,
      columns: kept,
    };
  },

  sort({ frame, from, columns }, random) {
    const order = totalOrder(random, columns);
    const [offset, limit] = [random.pick([0, 0, 2]), random.pick([null, null, 0, 1, 5, 30, 3000])];
    const sorted = frame.sort(order.by, order.options).offset(offset);
    return {
      frame: limit === null ? sorted : sorted.limit(limit),
      sql: `select * from ${from} order by ${order.sql} limit ${limit} offset ${offset}`,
      columns,
      isOrdered: true,
    };
  },

  aggregate({ frame, from, columns }, random, newName) {
    const keys = random.chance(0.2) ? [] : random.some(columns, 2);
    const made = random.some([0, 1, 2], 3).map(() => ({
      ...randomAggregate(random, columns),
      name: newName(),
    }));
    const exprs = made.map(({ expr, name }) => expr.alias(name));
    const outputs = [
      ...namesOf(keys),
      ...made.map(({ call, kind, name }) => `${typed(call, kind)} as ${name}`),
    ];
    return {
      frame: keys.length > 0 ? frame.groupBy(namesOf(keys)).agg(exprs) : frame.agg(exprs),
      sql: `select ${outputs} from ${from} group by (${namesOf(keys)})`,
      columns: [...keys, ...made],
    };
  },

  distinct({ frame, from, columns }, random) {
    if (random.chance(0.5)) {
      return { frame: frame.distinct(), sql: `select distinct * from ${from}`, columns };
    }
    const [on, order] = [namesOf(random.some(columns, 2)), totalOrder(random, columns)];
    return {
      frame: frame.sort(order.by, order.options).distinct(on),
      sql:
        `select * from ${from} qualify row_number() over (partition by ${on} order by ${order.sql}) = 1`,
      columns,
    };
  },

  setOperation(plan, random) {
    const [a, b] = [where(plan, random), where(plan, random)];
    const [method, word] = random.pick(Object.entries({
      concat: "union all",
      union: "union",
      intersect: "intersect",
      except: "except",
      intersectAll: "intersect all",
      exceptAll: "except all",
    }));
    return {
      frame: a.frame[method](b.frame),
      sql: `(${a.sql}) ${word} (${b.sql})`,
      columns: plan.columns,
    };
  },

  explode({ frame, from, columns }, random) {
    const list = columns.find(({ kind }) => kind === "list");
    if (!list) return null;
    const { name } = list;
    const empty = random.pick(["null", "drop"]);
    const items = empty === "drop" ? name : `if(len(${name}) > 0, ${name}, [null])`;
    return {
      frame: frame.explode(name, { empty }),
      sql: `select * replace (unnest(${items}) as ${name}) from ${from}`,
      columns: columns.map((column) => column === list ? { name, kind: "int" } : column),
    };
  },

  window({ frame, from, columns }, random, newName) {
    const made = windowCall(random, columns, randomOrder(random, random.some(columns, 2)));
    if (!made) return null;
    const name = newName();
    const { expr, call, kind, order, frameSql = "" } = made;
    const partitionBy = random.chance(0.3) ? [] : namesOf(random.some(columns, 2));
    const clauses = [
      partitionBy.length > 0 && `partition by ${partitionBy}`,
      order && `order by ${order.sql}`,
      frameSql,
    ];
    const window = { partitionBy, orderBy: order?.by, ...order?.options, ...made.frame };
    return {
      frame: frame.withColumn(name, expr.over(window)),
      sql: `select *, ${
        typed(`${call} over (${clauses.filter(Boolean).join(" ")})`, kind)
      } as ${name} from ${from}`,
      columns: [...columns, { name, kind }],
    };
  },

  partitionTop({ frame, from, columns }, random) {
    const [partitionBy, limit] = [namesOf(random.some(columns, 2)), 1 + random.below(3)];
    const [place, call, order] = random.pick([
      [rank(), "rank()", randomOrder(random, random.some(columns, 2))],
      [rowNumber(), "row_number()", totalOrder(random, columns)],
    ]);
    return {
      frame: frame.where(
        place.over({ partitionBy, orderBy: order.by, ...order.options }).le(limit),
      ),
      sql:
        `select * from ${from} qualify ${call} over (partition by ${partitionBy} order by ${order.sql}) <= ${limit}`,
      columns,
    };
  },

  async joinAsof({ frame, from, columns }, random, newName) {
    const other = await randomTable(random, newName);
    const [left, right] = [columns, other.columns].map((side) =>
      side.find(({ kind }) => kind === "int")?.name
    );
    if (!left) return null;
    const [direction, sign] = random.pick([["backward", ">="], ["forward", "<="]]);
    // Which of several equal partners is taken is DuckDB's own affair.
    const partners = `select distinct ${right} from (${other.sql}) where ${right} is not null`;
    return {
      frame: frame.joinAsof(other.frame.select(right), {
        leftOn: left,
        rightOn: col(right),
        direction,
      }),
      sql: `select *, (select ${
        sign === ">=" ? "max" : "min"
      }(${right}) from (${partners}) where ${left} ${sign} ${right}) as ${right} from ${from}`,
      columns: [...columns, { name: right, kind: "int" }],
    };
  },

  dropNull({ frame, from, columns }, random) {
    const names = namesOf(random.some(columns, 2));
    const sql = `select * from ${from} where ${
      names.map((name) => `${name} is not null`).join(" and ")
    }`;
    return { frame: frame.dropNull(names), sql, columns };
  },

  intoBatches: ({ frame, sql, columns }, random) => ({
    frame: frame.intoBatches(1 + random.below(9)),
    sql,
    columns,
  }),
};
