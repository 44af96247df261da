// The user's own functions: their cost for each row, their use of threads, and the async window.

import { col, configure, DataType, fromColumns, func } from "../../mod.ts";
import { openDuckDb } from "../harness/duckdb.ts";
import { pythonEngine, type Suite, type Trial } from "../harness/suite.ts";
import * as work from "./workloads.ts";

const x = col("x");
const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));
const valuesOf = <Value>(length: number, at: (row: number) => Value): Value[] =>
  Array.from({ length }, (_, row) => at(row));

/** Every engine reduces the results: numbers to their sum, and texts to the greatest. */
function weftRows(name: string): Trial | null {
  const { isText, rows } = work.rowCase(name) ?? {};
  if (!rows) return null;
  const query = isText
    ? fromColumns({ x: valuesOf(rows, work.textAt) })
      .select(func(work.onText, { returns: String })(x).max())
    : fromColumns({ x: Float64Array.from(valuesOf(rows, work.numberAt)) })
      .select(func(work.onNumber, { returns: Number })(x).sum());
  return { run: async () => (await query.toColumns()).x[0] };
}

/** Many cheap rows, or few costly ones, for the same work in all. */
function weftHeavy(name: string): Trial | null {
  const rows = { "heavy-1m": 1e6, "heavy-1000": 1000 }[name];
  if (!rows) return null;
  const frame = fromColumns({ x: Int32Array.from(valuesOf(rows, Number)) });
  const query = frame.select(work.heavy(x, 1e6 / rows).sum());
  return { run: async () => (await query.toColumns()).x[0] };
}

function weftAsync(name: string): Trial | null {
  if (name !== "async") return null;
  const wait = func(async (ms: number) => await sleep(ms).then(() => ms), {
    returns: Number,
    concurrency: work.CONCURRENCY,
  });
  const query = fromColumns({ x: valuesOf(work.CALLS, work.callMs) }).select(
    wait(x).sum(),
  );
  return { run: async () => (await query.toColumns()).x[0] };
}

/** One row that yields millions of values. Run such a case by itself to see its peak memory. */
function weftYields(name: string): Trial | null {
  const [, millions] = /^yield-(\d+)m$/.exec(name) ?? [];
  if (!millions) return null;
  const count = func(function* (end: number) {
    for (let i = 0; i < end; i++) yield i;
  }, { returns: Number });
  const query = fromColumns({ x: [Number(millions) * 1e6] }).select(count(x)).agg(x.max());
  return { run: async () => (await query.toColumns()).x[0] };
}

/** Shows the JIT twenty other functions, with many types of argument and result. */
async function runTwentyOthers(): Promise<void> {
  const rows = 100_000;
  const frame = fromColumns({
    whole: valuesOf(rows, (row) => row % 7 === 0 ? null : row),
    float: valuesOf(rows, work.numberAt),
    text: valuesOf(rows, work.textAt),
    date: valuesOf(rows, (row) => new Date(row)),
  });
  const results = [
    func((value) => String(value).length / 2, { returns: Number }),
    func((value) => `é${typeof value}`, { returns: String }),
    func((value) => value > 1, { returns: Boolean }),
    func((value) => Number(!value), { returns: DataType.int16() }),
    func((value) => [{ a: typeof value }], { returns: [{ a: String }] }),
  ];
  for (const fn of results) {
    for (const name of frame.columns) {
      const own = func((value) => fn(value), {
        returns: frame.select(fn(col(name))).schema.fields[0].dtype,
      });
      await frame.select(own(col(name)).count()).toRows();
    }
  }
}

async function duckDb(name: string, threads: number): Promise<Trial | null> {
  const { isText, rows } = work.rowCase(name) ?? {};
  if (!rows) return null;
  const { DOUBLE, DuckDBScalarFunction, VARCHAR } = await import(
    "@duckdb/node-api"
  );
  const connection = await openDuckDb(threads);
  const value = isText ? "'user' || (i * 7919 % 100003) || '@example.com'" : "i % 1000 / 4";
  await connection.run(
    `create table t as select ${value} as x from range(${rows}) r(i)`,
  );
  const [type, fn] = isText ? [VARCHAR, work.onText] : [DOUBLE, work.onNumber];
  connection.registerScalarFunction(DuckDBScalarFunction.create({
    name: "f",
    returnType: type,
    parameterTypes: [type],
    mainFunction(_, input, output) {
      const values = input.getColumnVector(0);
      for (let row = 0, rows = input.rowCount; row < rows; row++) {
        output.setItem(row, fn(values.getItem(row) as never));
      }
      output.flush();
    },
  }));
  const query = `select ${isText ? "max" : "sum"}(f(x)) from t`;
  return {
    run: async () => (await connection.runAndReadAll(query)).getRows()[0][0],
  };
}

async function polars(name: string): Promise<Trial | null> {
  const { isText, rows } = work.rowCase(name) ?? {};
  if (!rows) return null;
  const { default: pl } = await import("nodejs-polars");
  if (isText) {
    const texts = pl.Series("x", valuesOf(rows, work.textAt));
    return {
      run: () => texts.mapElements(work.onText).toFrame().max().row(0)[0],
    };
  }
  const numbers = pl.Series("x", valuesOf(rows, work.numberAt), pl.Float64);
  return { run: () => numbers.mapElements(work.onNumber).sum() };
}

async function plainPool(): Promise<number> {
  const waits = valuesOf(work.CALLS, work.callMs).values();
  let totalMs = 0;
  await Promise.all(valuesOf(work.CONCURRENCY, async () => {
    for (const ms of waits) await sleep(ms).then(() => totalMs += ms);
  }));
  return totalMs;
}

const suite: Suite = {
  cases: [
    "number-1m",
    "number-10m",
    "text-1m",
    "text-10m",
    "heavy-1m",
    "heavy-1000",
    "async",
    "yield-1m",
    "yield-100m",
  ],
  runs: 3,
  engines: {
    "weft": {
      open(name, threads) {
        configure({ threads });
        return weftRows(name) ?? weftHeavy(name) ?? weftAsync(name) ?? weftYields(name);
      },
    },
    "weft-after-twenty": {
      async open(name, threads) {
        if (!work.rowCase(name)) return null;
        configure({ threads });
        await runTwentyOthers();
        return weftRows(name);
      },
    },
    "weft-one-thread": {
      open(name) {
        configure({ threads: 1 });
        return weftHeavy(name);
      },
    },
    "duckdb": { open: duckDb },
    "polars": { open: polars },
    "daft": pythonEngine(new URL("./daft_udfs.py", import.meta.url)),
    // A pool with no order and no engine, which shows how late the runtime's own timers are.
    "plain-pool": {
      runtimes: ["deno", "bun"],
      open: (name) => name === "async" ? { run: plainPool } : null,
    },
    // One wait, as long as all the calls would take if the window were always full.
    "ideal": {
      open(name) {
        if (name !== "async") return null;
        const totalMs = valuesOf(work.CALLS, work.callMs).reduce((a, b) => a + b);
        return {
          run: () => sleep(totalMs / work.CONCURRENCY).then(() => totalMs),
        };
      },
    },
  },
};

export default suite;
