// Suites of queries over tables in memory. Every engine reduces each result as totals.ts says.

import { writeFileSync } from "node:fs";
import type { ColumnTable } from "arquero";
import type pl from "nodejs-polars";
import { sharedDuckDb, sqlText } from "../harness/duckdb.ts";
import { dataPath, type JsEngine, pythonEngine, type Suite, type Trial } from "../harness/suite.ts";
import { makeTable, tablePath } from "./data.ts";
import {
  orderDigest,
  orderSql,
  polarsRows,
  polarsTotals,
  ranksSql,
  type Result,
  totalsSql,
} from "./totals.ts";

export interface Question extends Result {
  /** The tables, by the names that the SQL uses. */
  readonly tables: Readonly<Record<string, string>>;
  polars(frames: Record<string, pl.LazyDataFrame>, polars: typeof pl): pl.LazyDataFrame;
  arquero?(tables: Record<string, ColumnTable>): ColumnTable;
}

/** The questions, and each again over tables with nulls. */
export function alsoWithNulls(
  questions: Record<string, Question>,
): Record<string, Question> {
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
        for (const table of Object.values(questions[name].tables)) {
          await makeTable(table);
        }
      }
      const forDaft = Object.entries(questions).map(([name, question]) => {
        const { tables, rank } = question;
        const paths = Object.entries(tables).map(([alias, table]) => [alias, tablePath(table)]);
        return [name, {
          paths,
          totals: totalsSql(question),
          ranks: rank ? ranksSql(question) : null,
        }];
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
  unload?: (table: string) => Promise<unknown>,
): (question: Question) => Promise<Record<string, Table>> {
  const loaded = new Map<string, Table>();
  return async ({ tables }) => {
    for (const name of loaded.keys()) {
      if (Object.values(tables).includes(name)) continue;
      loaded.delete(name);
      await unload?.(name);
    }
    for (const name of Object.values(tables)) {
      if (!loaded.has(name)) loaded.set(name, await load(name));
    }
    return Object.fromEntries(
      Object.entries(tables).map(([alias, name]) => [alias, loaded.get(name)!]),
    );
  };
}

function sqlTrial(
  question: Question,
  firstRow: (sql: string) => Promise<unknown[]>,
): Trial {
  return {
    run: () => firstRow(totalsSql(question)),
    answer: async (totals: unknown[]) =>
      question.rank ? [totals[0], ...await firstRow(orderSql(question))] : totals,
  };
}

export function weft(
  questions: Record<string, Question>,
  fixedThreads?: number,
): JsEngine {
  const library = () => import("../../mod.ts");
  const load = loader(async (table) =>
    (await (await library()).readParquet(tablePath(table))).collect()
  );
  return {
    async open(name, threads) {
      const { configure, sql } = await library();
      configure({ threads: fixedThreads ?? threads });
      const tables = await load(questions[name]);
      return sqlTrial(
        questions[name],
        async (text) => Object.values((await (await sql(text, { tables })).toRows())[0]),
      );
    },
  };
}

function duckdb(questions: Record<string, Question>): JsEngine {
  let connection: Awaited<ReturnType<typeof sharedDuckDb>>;
  const load = loader(async (table) => {
    await connection.run(`create table ${table} as from ${sqlText(tablePath(table))}`);
    return table;
  }, (table) => connection.run(`drop table ${table}`));
  return {
    async open(name, threads) {
      connection = await sharedDuckDb(threads);
      for (const [alias, table] of Object.entries(await load(questions[name]))) {
        await connection.run(`create or replace view ${alias} as from ${table}`);
      }
      return sqlTrial(
        questions[name],
        async (text) => (await connection.runAndReadAll(text)).getRowsJS()[0],
      );
    },
  };
}

function polars(questions: Record<string, Question>): JsEngine {
  const library = async () => (await import("nodejs-polars")).default;
  const load = loader(async (table) => (await library()).readParquet(tablePath(table)).rechunk());
  return {
    async open(name) {
      const question = questions[name];
      const [polars, tables] = [await library(), Object.entries(await load(question))];
      const frames = () =>
        Object.fromEntries(tables.map(([alias, table]) => [alias, table.lazy()]));
      const result = () => polarsRows(question, question.polars(frames(), polars));
      return {
        run: () => polarsTotals(question, result(), polars).collectSync().row(0),
        answer(totals: unknown[]) {
          if (!question.rank) return totals;
          const ranks = result().select(question.rank.polars(polars).cast(polars.Float64));
          return [totals[0], orderDigest(ranks.collectSync().getColumns()[0].toArray())];
        },
      };
    },
  };
}

function arquero(questions: Record<string, Question>): JsEngine {
  const load = loader(async (table) => {
    const [{ readParquet }, aq] = [await import("../../mod.ts"), await import("arquero")];
    return aq.table(await (await readParquet(tablePath(table))).toColumns());
  });
  const sumOf = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  return {
    async open(name) {
      const { arquero: query, numbers, texts } = questions[name];
      if (!query) return null;
      const tables = await load(questions[name]);
      return {
        runs: 1,
        run() {
          const result = query(tables);
          return [
            result.numRows(),
            ...numbers.map((column) => sumOf(result.array(column) as number[])),
            ...texts.map((column) =>
              sumOf((result.array(column) as string[]).map((text) => text.length))
            ),
          ];
        },
      };
    },
  };
}
