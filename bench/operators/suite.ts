// One operator at a time, over db-benchmark's group-by table. Weft also runs on one thread.

import type { Suite } from "../harness/suite.ts";
import { groupsColumns as columns } from "../tables/data.ts";
import { type Question, suiteOf, weft } from "../tables/questions.ts";

const tables = { x: "groups" };

const ALL_COLUMNS = columns("id1", "id2", "id3", "id4", "id5", "id6", "v1", "v2", "v3");

const V3_RANK: Question["rank"] = {
  sql: "cast(floor(v3 * 1048576) as bigint)",
  polars: ({ col }) => col("v3").mul(2 ** 20).floor(),
};

function sort(
  keys: string[],
  rank: Question["rank"],
  limit?: number,
): Question {
  return {
    tables,
    sql: `select * from x order by ${keys} ${limit ? `limit ${limit}` : ""}`,
    ...ALL_COLUMNS,
    rank,
    polars: ({ x }) => limit ? x.sort(keys).limit(limit) : x.sort(keys),
  };
}

const QUESTIONS: Record<string, Question> = {
  "filter": {
    tables,
    sql: "select sum(v3 * v1) as total from x where v3 > 50 and v2 < 12",
    ...columns("total"),
    polars: ({ x }, { col }) =>
      x.filter(col("v3").gt(50).and(col("v2").lt(12))).select(
        col("v3").mul(col("v1")).sum().alias("total"),
      ),
  },
  "group": {
    tables,
    sql: "select id1, id2, sum(v3) as v3 from x group by id1, id2",
    ...columns("id1", "id2", "v3"),
    polars: ({ x }, { col }) => x.groupBy(["id1", "id2"]).agg(col("v3").sum()),
  },
  "join": {
    tables: { x: "facts", y: "medium" },
    sql: "select sum(v1 * v2) as total from x join y on x.id5 = y.id5",
    ...columns("total"),
    polars: ({ x, y }, { col }) =>
      x.join(y, { on: "id5" }).select(col("v1").mul(col("v2")).sum().alias("total")),
  },
  "sort-one-key": sort(["v3"], V3_RANK),
  "sort-three-keys": sort(["id4", "id5", "v3"], {
    sql: `${V3_RANK.sql} * 16384 + id4 * 128 + id5`,
    polars: (pl) => V3_RANK.polars(pl).mul(16384).add(pl.col("id4").mul(128)).add(pl.col("id5")),
  }),
  "sort-text": sort(["id3"], {
    sql: "cast(right(id3, 10) as bigint)",
    polars: ({ col }) => col("id3").str.slice(2, 10),
  }),
  "top-100": sort(["v3"], V3_RANK, 100),
  "distinct": {
    tables,
    sql: "select distinct id1, id4, id5 from x",
    ...columns("id1", "id4", "id5"),
    polars: ({ x }) => x.select("id1", "id4", "id5").unique(),
  },
  "window": {
    tables,
    sql: "select id6, v3, rank() over (partition by id6 order by v3) as place from x",
    ...columns("id6", "v3", "place"),
    polars: ({ x }, { col }) =>
      x.select("id6", "v3", col("v3").rank("min").over("id6").alias("place")),
  },
};

const { engines: { weft: ours, arquero: _, ...peers }, ...rest } = suiteOf(QUESTIONS);

export default {
  ...rest,
  engines: { "weft": ours, "weft-1-thread": weft(QUESTIONS, 1), ...peers },
} satisfies Suite;
