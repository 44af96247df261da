// Suites of queries over tables in memory. Each engine keeps its whole result, as a table of its own.

import { writeFileSync } from "node:fs";
import type { ColumnTable } from "arquero";
import type pl from "nodejs-polars";
import { openDuckDb, sqlText } from "../harness/duckdb.ts";
import { dataPath, type JsEngine, pythonEngine, type Suite } from "../harness/suite.ts";
import { makeTable, tablePath } from "./data.ts";

export interface Question {
  /** For Weft, DuckDB and Daft. */
  readonly sql: string;
  /** The tables, by the names that the SQL uses. */
  readonly tables: Readonly<Record<string, string>>;
  /** The result's columns whose sums, with its number of rows, are compared. */
  readonly checked: readonly string[];
  polars(frames: Record<string, pl.LazyDataFrame>, polars: typeof pl): pl.LazyDataFrame;
  arquero?(tables: Record<string, ColumnTable>): ColumnTable;
}

/** The questions, and each again over tables with nulls. */
export function alsoWithNulls(questions: Record<string, Question>): Record<string, Question> {
  const withNulls = Object.entries(questions).map(([name, question]) => {
    const tables = Object.entries(question.tables).map((
      [alias, table],
    ) => [alias, `${table}_nulls`]);
    return [`${name}-nulls`, {
      ...question,
      tables: Object.fromEntries(tables),
      arquero: undefined,
    }];
  });
  return { ...questions, ...Object.fromEntries(withNulls) };
}

export function suiteOf(questions: Record<string, Question>): Suite {
  return {
    cases: Object.keys(questions),
    runs: 3,
    async prepare(cases) {
      for (const name of cases) {
        for (const table of Object.values(questions[name].tables)) await makeTable(table);
      }
      const forDaft = Object.entries(questions).map(([name, { sql, tables, checked }]) => {
        const paths = Object.entries(tables).map(([alias, table]) => [alias, tablePath(table)]);
        return [name, { sql, paths, checked }];
      });
      writeFileSync(dataPath("questions.json"), JSON.stringify(Object.fromEntries(forDaft)));
    },
    engines: {
      weft: weft(questions),
      duckdb: duckdb(questions),
      polars: polars(questions),
      daft: pythonEngine(new URL("daft_peer.py", import.meta.url)),
      arquero: arquero(questions),
    },
  };
}

/** Loads a question's tables, and lets go of those that it does not use. */
function loader<Table>(
  load: (table: string) => Promise<Table> | Table,
): (question: Question) => Promise<Record<string, Table>> {
  const loaded = new Map<string, Table>();
  return async ({ tables }) => {
    for (const name of loaded.keys()) {
      if (!Object.values(tables).includes(name)) loaded.delete(name);
    }
    for (const name of Object.values(tables)) {
      if (!loaded.has(name)) loaded.set(name, await load(name));
    }
    return Object.fromEntries(
      Object.entries(tables).map(([alias, name]) => [alias, loaded.get(name)!]),
    );
  };
}

function checkSql({ checked }: Question): string {
  return `select count(*) as n, ${checked.map((name, i) => `sum(${name}) as s${i}`)} from answer`;
}

export function weft(questions: Record<string, Question>, fixedThreads?: number): JsEngine {
  const library = () => import("../../mod.ts");
  const load = loader(async (table) =>
    (await (await library()).readParquet(tablePath(table))).collect()
  );
  return {
    async open(name, threads) {
      const { configure, sql } = await library();
      configure({ threads: fixedThreads ?? threads });
      const tables = await load(questions[name]);
      return {
        run: async () => (await sql(questions[name].sql, { tables })).collect(),
        answer: async (answer: never) =>
          (await (await sql(checkSql(questions[name]), { tables: { answer } })).toRows())[0],
      };
    },
  };
}

function duckdb(questions: Record<string, Question>): JsEngine {
  let opening: ReturnType<typeof openDuckDb> | undefined;
  const load = loader(async (table) => {
    await (await opening!).run(
      `create table if not exists ${table} as from ${sqlText(tablePath(table))}`,
    );
    return table;
  });
  return {
    async open(name, threads) {
      const connection = await (opening ??= openDuckDb(threads));
      for (const [alias, table] of Object.entries(await load(questions[name]))) {
        await connection.run(`create or replace view ${alias} as from ${table}`);
      }
      return {
        run: () => connection.run(`create or replace table answer as ${questions[name].sql}`),
        answer: async () =>
          (await connection.runAndReadAll(checkSql(questions[name]))).getRowsJS()[0],
      };
    },
  };
}

function polars(questions: Record<string, Question>): JsEngine {
  const library = async () => (await import("nodejs-polars")).default;
  const load = loader(async (table) => (await library()).readParquet(tablePath(table)).rechunk());
  return {
    async open(name) {
      const { polars: query, checked } = questions[name];
      const [polars, tables] = [await library(), Object.entries(await load(questions[name]))];
      const frames = () =>
        Object.fromEntries(tables.map(([alias, table]) => [alias, table.lazy()]));
      return {
        run: () => query(frames(), polars).collectSync(),
        answer: (answer: pl.DataFrame) => [
          answer.height,
          ...checked.map((column) => answer.getColumn(column).cast(polars.Float64).sum()),
        ],
      };
    },
  };
}

function arquero(questions: Record<string, Question>): JsEngine {
  const load = loader(async (table) => {
    const [{ readParquet }, aq] = [await import("../../mod.ts"), await import("arquero")];
    return aq.table(await (await readParquet(tablePath(table))).toColumns());
  });
  return {
    async open(name) {
      const { arquero: query, checked } = questions[name];
      if (!query) return null;
      const tables = await load(questions[name]);
      const sumOf = (values: number[]): number => values.reduce((total, value) => total + value, 0);
      return {
        runs: 1,
        run: () => query(tables).reify(),
        answer: (answer: ColumnTable) => [
          answer.numRows(),
          ...checked.map((column) => sumOf(answer.array(column) as number[])),
        ],
      };
    },
  };
}
