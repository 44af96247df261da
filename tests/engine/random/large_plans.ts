// Random plans over tables so large that operators change strategy: groups go into partitions, joins
// are dense or hashed, sorts have several runs, and all of them spill. The verbs are those whose
// work stays near the number of rows.
import { readParquet } from "../../../mod.ts";
import { duckDb } from "../../support/duckdb.ts";
import { KINDS, sqlLiteral } from "./kinds.ts";
import { nameMaker, VERBS } from "./plans.ts";
import { fitsParquet, writtenByDuckDb } from "./tables.ts";

const KEY_KINDS = Object.keys(KINDS).filter((kind) => KINDS[kind].nth);
const FLAT_KINDS = Object.keys(KINDS).filter((kind) =>
  fitsParquet(kind) && kind !== "list" && kind !== "struct"
);

/** The rows of a seed's first table, or 0 for the many seeds whose tables are small. */
export function largeRowCount(seed) {
  if (seed % 500 === 100) return 400_000;
  return seed % 40 === 10 ? 12_000 : 0;
}

export function largeSettings(random, rowCount) {
  return [
    { threads: random.pick([1, 2, 2]), forceWorkers: true },
    {
      threads: random.pick([1, 2, 3]),
      forceWorkers: true,
      batchSize: random.pick([1000, 2048, 5000]),
      memoryLimit: rowCount * random.pick([20, 100, 400]),
    },
  ];
}

export async function largePlan(random, rowCount) {
  const newName = nameMaker();
  const { where, withColumn, sort, aggregate, distinct, setOperation, partitionTop } = VERBS;
  const join = (plan) => joinByKey(plan, random, newName, rowCount);
  const heavy = [
    sort,
    sort,
    aggregate,
    aggregate,
    distinct,
    window,
    window,
    partitionTop,
    join,
    join,
  ];
  const verbs = [
    ...random.chance(0.5) ? [random.pick([...heavy, where, withColumn, setOperation])] : [],
    random.pick(heavy),
  ];
  let plan = await largeTable(random, newName, rowCount, random.pick(KEY_KINDS));
  for (const verb of verbs) {
    plan = await verb({ ...plan, from: `(${plan.sql})` }, random, newName) ?? plan;
  }
  return plan;
}

/** A distinct count takes each frame on its own, which is quadratic. */
function window(...args) {
  const plan = VERBS.window(...args);
  return plan && !plan.sql.split(" from (")[0].includes("count(distinct") ? plan : window(...args);
}

/** The other table has few rows for each key, so the result is not much larger than the two. */
async function joinByKey({ frame, from, columns }, random, newName, rowCount) {
  const key = random.pick(columns.filter(({ kind }) => KEY_KINDS.includes(kind)));
  if (!key) return null;
  const other = await largeTable(random, newName, rowCount / random.pick([1, 4, 100]), key.kind);
  const [leftOn, rightOn] = [key.name, other.columns[0].name];
  const how = random.pick(["inner", "inner", "left", "right", "outer", "semi", "anti"]);
  const word = how === "outer" ? "full" : how;
  return {
    frame: frame.join(other.frame, { how, leftOn, rightOn }),
    sql: `select * from ${from} ${word} join (${other.sql}) on ${leftOn} = ${rightOn}`,
    columns: how === "semi" || how === "anti" ? columns : [...columns, ...other.columns],
  };
}

/** Its first column has at most a few rows for each value. The others have any number. */
async function largeTable(random, newName, rowCount, keyKind) {
  const kinds = [keyKind, "int", ...random.some([...KEY_KINDS, ...FLAT_KINDS], 2)];
  const columns = kinds.map((kind) => ({ name: newName(), kind }));
  const outputs = columns.map(({ name, kind }, i) => {
    const counts = [rowCount / 2, rowCount * 4, ...i === 0 ? [] : [0, 50, 1500]];
    return `${randomValues(random, kind, rowCount, random.pick(counts))} as ${name}`;
  });
  const table = `large_${columns[0].name}`;
  await (await duckDb()).run(
    `create or replace table ${table} as select ${outputs} from range(${rowCount}) t(i)`,
  );
  const sql = `select * from ${table}`;
  const groupRows = Math.ceil(rowCount / random.pick([3, 6]));
  const path = await writtenByDuckDb(sql, random.folder.at(`${table}.parquet`), groupRows);
  const frame = await readParquet(path);
  return { frame: random.chance(0.3) ? await frame.collect() : frame, sql, columns };
}

/** SQL for row `i` of a column with up to `count` values, or with 0 the kind's own few. */
function randomValues(random, kind, rowCount, count) {
  const { values, nth, sql } = KINDS[kind];
  const below = (end) => `(hash(i + ${random.below(2 ** 30)}) % ${end})::bigint`;
  const listed = `[${values.map((value) => sqlLiteral(kind, value))}][1 + ${below(values.length)}]`;
  const rising = `(i * ${count} // ${rowCount})`;
  const number = random.pick([below(count), below(count), rising, `(${count} - ${rising})`]);
  const value = nth && count > 0 ? `(${nth(number)})::${sql}` : listed;
  // A few of the kind's ends among ordinary values, or nulls, which may start only late.
  return random.pick([
    value,
    value,
    `if(${below(rowCount)} < 10, ${listed}, ${value})`,
    `if(${below(10)} = 0, null, ${value})`,
    `if(i > ${rowCount * 0.7} and ${below(2)} = 0, null, ${value})`,
  ]);
}
