// `read` loads a file into memory, `scan` sums each of its columns (of a text, the lengths;
// of a time, the years), and
// `write` saves a table that is in memory. `convert` streams a file to Parquet. Reading includes
// opening the file and finding its types.

import { rmSync } from "node:fs";
import { openDuckDb, sqlText } from "../harness/duckdb.ts";
import { dataPath, type JsEngine, type Suite, type Trial } from "../harness/suite.ts";
import { type Format, inputPath, makeInput, NUMBERS, TEXTS, TIMES } from "./data.ts";

const FORMATS: Format[] = ["csv", "json", "parquet"];
const DUCK_SUMMARY = [
  ...TEXTS.map((name) => `sum(length(${name}))::double`),
  ...NUMBERS.map((name) => `sum(${name})::double`),
  ...TIMES.map((name) => `sum(year(${name}::timestamp))::double`),
].join(", ");

function parts(name: string): { work: string; format: Format } {
  const [work, format] = name.split("-");
  return { work, format: format as Format };
}

/** Every engine's output is read back by DuckDB. */
function writing(format: Format, write: (path: string) => unknown): Trial {
  const path = dataPath(`io-written.${format}`);
  return {
    run: () => write(path),
    async answer() {
      const query = `select ${DUCK_SUMMARY} from ${sqlText(path)}`;
      const [row] = (await (await openDuckDb()).runAndReadAll(query)).getRowsJS();
      rmSync(path);
      return row;
    },
  };
}

const weft: JsEngine = {
  async open(name, threads) {
    const { col, configure, readCsv, readJson, readParquet } = await import("../../mod.ts");
    configure({ threads });
    const { work, format } = parts(name);
    const readers = { csv: readCsv, json: readJson, parquet: readParquet };
    const open = (from: Format) => readers[from](inputPath(from));
    const summarize = async (
      frame: Awaited<ReturnType<typeof open>>,
    ): Promise<unknown> => {
      const texts = TEXTS.map((name) => col(name).str.length().sum());
      const numbers = NUMBERS.map((name) => col(name).sum());
      const times = TIMES.map((name) => col(name).cast("TIMESTAMP").dt.year().sum());
      const [row] = await frame.agg(...texts, ...numbers, ...times).toRows();
      return Object.values(row);
    };
    if (work === "scan") {
      return { run: async () => await summarize(await open(format)) };
    }
    if (work === "read") {
      return { run: async () => (await open(format)).collect(), answer: summarize };
    }
    if (work === "convert") {
      return writing("parquet", async (path) => (await open(format)).writeParquet(path));
    }
    const table = await (await open("parquet")).collect();
    const method =
      ({ csv: "writeCsv", json: "writeJson", parquet: "writeParquet" } as const)[format];
    return writing(format, (path) => table[method](path));
  },
};

const duckdb: JsEngine = {
  async open(name, threads) {
    const duck = await openDuckDb(threads);
    const { work, format } = parts(name);
    const summarize = async (from: string): Promise<unknown> =>
      (await duck.runAndReadAll(`select ${DUCK_SUMMARY} from ${from}`)).getRowsJS()[0];
    const input = sqlText(inputPath(format));
    if (work === "scan") return { run: () => summarize(input) };
    // A query's result is held as columns, like a collected frame. A table would cost more.
    if (work === "read") {
      return { run: () => duck.run(`from ${input}`), answer: () => summarize(input) };
    }
    if (work === "convert") {
      const rows = `(from ${input})`;
      return writing("parquet", (path) => duck.run(`copy ${rows} to ${sqlText(path)}`));
    }
    await duck.run(`create table t as from ${sqlText(inputPath("parquet"))}`);
    return writing(format, (path) => duck.run(`copy t to ${sqlText(path)} (format ${format})`));
  },
};

const polars: JsEngine = {
  async open(name) {
    const { default: pl } = await import("nodejs-polars");
    const { work, format } = parts(name);
    const path = inputPath(format);
    const summary = [
      ...TEXTS.map((name) => pl.col(name).str.lengths().cast(pl.Int64).sum()),
      ...NUMBERS.map((name) => pl.col(name).sum()),
      ...TIMES.map((name) => {
        // It finds no dates in JSON, so their text is parsed.
        const type = name === "due" ? pl.Date : pl.Datetime("ms");
        const time = format === "json" ? pl.col(name).str.strptime(type) : pl.col(name);
        return time.dt.year().cast(pl.Int64).sum();
      }),
    ];
    if (work === "scan") {
      const scanCsv = (file: string) => pl.scanCSV(file, { parseDates: true });
      const scan = { csv: scanCsv, json: pl.scanJson, parquet: pl.scanParquet }[format];
      return { run: async () => (await scan(path).select(...summary).collect()).row(0) };
    }
    if (work === "read") {
      const run = {
        csv: () => pl.readCSV(path, { tryParseDates: true }),
        // Its readJSON fails on lines.
        json: () => pl.scanJson(path).collectSync(),
        parquet: () => pl.readParquet(path),
      }[format];
      return { run, answer: (frame: ReturnType<typeof run>) => frame.select(...summary).row(0) };
    }
    if (work === "convert") return null;
    const table = pl.readParquet(inputPath("parquet"));
    return writing(format, (target) => {
      if (format === "csv") table.writeCSV(target);
      else if (format === "json") table.writeJSON(target, { format: "lines" });
      else table.writeParquet(target, { compression: "snappy" });
    });
  },
};

const suite: Suite = {
  cases: [
    ...["read", "scan", "write"].flatMap((work) => FORMATS.map((format) => `${work}-${format}`)),
    "convert-csv",
  ],
  runs: 3,
  isolatesCases: true,
  async prepare(cases) {
    for (const { work, format } of cases.map(parts)) {
      await makeInput(work === "write" ? "parquet" : format);
    }
  },
  engines: { weft, duckdb, polars },
};

export default suite;
