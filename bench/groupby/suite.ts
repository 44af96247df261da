// db-benchmark's ten group-by questions.

import { groupsColumns as columns } from "../tables/data.ts";
import { alsoWithNulls, type Question, suiteOf } from "../tables/questions.ts";

type Aggregates = Record<string, "sum" | "mean">;

const tables = { x: "groups" };

function simple(keys: string[], aggregates: Aggregates): Question {
  const entries = Object.entries(aggregates);
  const outputs = entries.map(([name, how]) => `${how}(${name}) as ${name}`);
  return {
    tables,
    sql: `select ${keys}, ${outputs} from x group by ${keys}`,
    ...columns(...keys, ...Object.keys(aggregates)),
    polars: ({ x }, { col }) =>
      x.groupBy(keys).agg(...entries.map(([name, how]) => col(name)[how]())),
    arquero: ({ x }) =>
      x.groupby(keys).rollup(
        Object.fromEntries(entries.map(([name, how]) => [name, `op.${how}(d.${name})`])),
      ),
  };
}

const ALL_KEYS = ["id1", "id2", "id3", "id4", "id5", "id6"];

export default suiteOf(alsoWithNulls({
  q1: simple(["id1"], { v1: "sum" }),
  q2: simple(["id1", "id2"], { v1: "sum" }),
  q3: simple(["id3"], { v1: "sum", v3: "mean" }),
  q4: simple(["id4"], { v1: "mean", v2: "mean", v3: "mean" }),
  q5: simple(["id6"], { v1: "sum", v2: "sum", v3: "sum" }),
  q6: {
    tables,
    sql: "select id4, id5, median(v3) as middle, stddev(v3) as spread from x group by id4, id5",
    ...columns("id4", "id5", "middle", "spread"),
    polars: ({ x }, { col }) =>
      x.groupBy(["id4", "id5"]).agg(
        col("v3").median().alias("middle"),
        col("v3").std().alias("spread"),
      ),
  },
  q7: {
    tables,
    sql: "select id3, max(v1) - min(v2) as span from x group by id3",
    ...columns("id3", "span"),
    polars: ({ x }, { col }) =>
      x.groupBy("id3").agg(col("v1").max().sub(col("v2").min()).alias("span")),
  },
  q8: {
    tables,
    sql: `select id6, v3 from (
      select id6, v3, row_number() over (partition by id6 order by v3 desc) as place
      from x where v3 is not null) as ranked where place <= 2`,
    ...columns("id6", "v3"),
    polars: ({ x }, { col }) =>
      x.filter(col("v3").isNotNull()).groupBy("id6").agg(col("v3").sort(true).head(2)).explode(
        "v3",
      ),
  },
  q9: {
    tables,
    sql: "select id2, id4, pow(corr(v1, v2), 2) as r2 from x group by id2, id4",
    ...columns("id2", "id4", "r2"),
    polars: ({ x }, pl) =>
      x.groupBy(["id2", "id4"]).agg(pl.pearsonCorr("v1", "v2").pow(2).alias("r2")),
  },
  q10: {
    tables,
    sql: `select ${ALL_KEYS}, sum(v3) as v3, count(*) as n from x group by ${ALL_KEYS}`,
    ...columns(...ALL_KEYS, "v3", "n"),
    polars: ({ x }, pl) => x.groupBy(ALL_KEYS).agg(pl.col("v3").sum(), pl.len().alias("n")),
  },
}));
