// Built-in functions on data that is already in memory.

import { existsSync } from "node:fs";
import type { DataFrame, Expression } from "../../mod.ts";
import { sharedDuckDb, sqlText, writeWithDuckDb } from "../harness/duckdb.ts";
import { dataPath, type Suite } from "../harness/suite.ts";

type Weft = typeof import("../../mod.ts");
type Polars = typeof import("nodejs-polars");

const ROWS = 5_000_000;
const VECTORS = 500_000;
const DIMENSIONS = 384;
const TABLE = dataPath(`functions-${ROWS}.parquet`);
const EMBEDDINGS = dataPath(`embeddings-${VECTORS}x${DIMENSIONS}.parquet`);
const QUERY = Array.from({ length: DIMENSIONS }, (_, i) => Math.fround(Math.sin(i * i)));
const WANTED_IDS = Array.from({ length: 100_000 }, (_, i) => i * 37);
const WORDS = "special requests slyly final deposits quickly ironic packages über café even bold"
  .split(" ");

/** A value for each row, whose sum is the answer. True counts as 1. */
interface Case {
  readonly column: string;
  readonly sql: string;
  weft(column: Expression, weft: Weft): Expression;
  polars?(column: ReturnType<Polars["col"]>, pl: Polars): ReturnType<Polars["col"]>;
}

const CASES: Record<string, Case> = {
  "equals": {
    column: "word",
    sql: "word = 'deposits'",
    weft: (word) => word.eq("deposits"),
    polars: (word, pl) => word.eq(pl.lit("deposits")),
  },
  "starts-with": {
    column: "note",
    sql: "starts_with(note, 'final')",
    weft: (note) => note.str.startsWith("final"),
    polars: (note) => note.str.startsWith("final"),
  },
  "contains": {
    column: "note",
    sql: "contains(note, 'ironic pack')",
    weft: (note) => note.str.contains("ironic pack"),
    polars: (note) => note.str.contains("ironic pack", true),
  },
  "like": {
    column: "note",
    sql: "note like '%special%requests%'",
    weft: (note) => note.str.like("%special%requests%"),
    polars: (note) => note.str.contains("special.*requests"),
  },
  "regexp": {
    column: "note",
    sql: "regexp_matches(note, '(bold|even) [a-z]+ly')",
    weft: (note) => note.str.regexpMatches("(bold|even) [a-z]+ly"),
    polars: (note) => note.str.contains("(bold|even) [a-z]+ly"),
  },
  "upper": {
    column: "note",
    sql: "ends_with(upper(note), '77')",
    weft: (note) => note.str.upper().str.endsWith("77"),
    polars: (note) => note.str.toUpperCase().str.endsWith("77"),
  },
  "length": {
    column: "note",
    sql: "length(note)",
    weft: (note) => note.str.length(),
    polars: (note, pl) => note.str.lengths().cast(pl.Int64),
  },
  "year": {
    column: "moment",
    sql: "year(moment)",
    weft: (moment) => moment.dt.year(),
    polars: (moment, pl) => moment.dt.year().cast(pl.Int64),
  },
  "truncate": {
    column: "moment",
    sql: "date_trunc('month', moment) = timestamp '2001-03-01'",
    weft: (moment) => moment.dt.truncate("month").eq("2001-03-01"),
  },
  "decimal": {
    column: "price",
    sql: "price * (1 - price) * 3 < -1000",
    weft: (price, { lit }) => price.mul(lit(1).sub(price)).mul(3).lt(-1000),
  },
  "is-in": {
    column: "id",
    sql: `id in (select unnest([${WANTED_IDS}]))`,
    weft: (id) => id.isIn(WANTED_IDS),
    polars: (id, pl) => id.isIn(pl.lit(pl.Series("ids", WANTED_IDS, pl.Int64))),
  },
};

async function prepare(cases: readonly string[]): Promise<void> {
  if (!existsSync(TABLE)) {
    const word = (salt: number): string =>
      `[${WORDS.map(sqlText)}][1 + (hash(id + ${salt * ROWS}) % ${WORDS.length})::int]`;
    await writeWithDuckDb(
      `select id, ${word(0)} as word,
      concat_ws(' ', ${[1, 2, 3, 4, 5, 6].map(word)}, id % 1000) as note,
      timestamp '1990-01-01' + to_seconds(hash(id) % 1000000000) as moment,
      ((hash(id) % 10000) / 100)::decimal(9, 2) as price
      from range(${ROWS}) t(id)`,
      TABLE,
      "parquet",
    );
  }
  if (cases.includes("cosine-top-10") && !existsSync(EMBEDDINGS)) {
    await writeWithDuckDb(
      `select id,
      [(hash(id * ${DIMENSIONS} + i) % 2001)::float / 1000 - 1 for i in range(${DIMENSIONS})] as vector
      from range(${VECTORS}) t(id)`,
      EMBEDDINGS,
      "parquet, row_group_size 16384",
    );
  }
}

const suite: Suite = {
  cases: [...Object.keys(CASES), "count-distinct", "cosine-top-10"],
  rivals: ["duckdb", "polars"],
  prepare,
  engines: {
    weft: {
      async open(name, threads) {
        const weft = await import("../../mod.ts");
        const { col, DataType, readParquet } = weft;
        weft.configure({ threads });
        const first = async (frame: DataFrame): Promise<unknown> =>
          Object.values((await frame.toRows())[0])[0];
        if (name === "cosine-top-10") {
          const vector = col("vector").cast(DataType.embedding(DataType.float32(), DIMENSIONS));
          const frame = await (await readParquet(EMBEDDINGS)).select("id", vector).collect();
          const distance = col("vector").vector.cosineDistance(QUERY).alias("distance");
          return {
            run: async () =>
              (await frame.select("id", distance).sort("distance").limit(10).toColumns()).id,
          };
        }
        const column = CASES[name]?.column ?? "moment";
        const frame = await (await readParquet(TABLE)).select(column).collect();
        const result = (): Expression =>
          CASES[name]?.weft(col(column), weft).sum() ?? col(column).countDistinct();
        return { run: () => first(frame.agg(result())) };
      },
    },
    duckdb: {
      async open(name, threads) {
        const duck = await sharedDuckDb(threads);
        const numbers = async (sql: string): Promise<number[]> =>
          (await duck.runAndReadAll(sql)).getColumns()[0].map(Number);
        if (name === "cosine-top-10") {
          const type = `float[${DIMENSIONS}]`;
          await duck.run(
            `create or replace table t as select id, vector::${type} as vector from ${
              sqlText(EMBEDDINGS)
            }`,
          );
          return {
            run: () =>
              numbers(
                `select id from t order by array_cosine_distance(vector, [${QUERY}]::${type}) limit 10`,
              ),
          };
        }
        await duck.run(
          `create or replace table t as select ${CASES[name]?.column ?? "moment"} from ${
            sqlText(TABLE)
          }`,
        );
        const result = name in CASES ? `sum((${CASES[name].sql})::int)` : "count(distinct moment)";
        return { run: async () => (await numbers(`select ${result} from t`))[0] };
      },
    },
    polars: {
      async open(name) {
        const { column = "moment", polars } = CASES[name] ?? {};
        if (!polars && name !== "count-distinct") return null;
        const pl = await import("nodejs-polars");
        const frame = pl.readParquet(TABLE, { columns: [column] });
        const result = () => polars?.(pl.col(column), pl).sum() ?? pl.col(column).nUnique();
        return { run: () => Number(frame.lazy().select(result()).collectSync().row(0)[0]) };
      },
    },
  },
};

export default suite;
