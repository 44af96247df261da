// The example's query, from opening the files to rows in JS. The second case reads the flights
// thirty times over, which must take no more memory.

import { copyFileSync, existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { buildExtension } from "../../examples/flights/build.ts";
import { FLIGHTS, flightsByState } from "../../examples/flights/query.ts";
import { configure, loadExtension } from "../../mod.ts";
import { openDuckDb } from "../harness/duckdb.ts";
import { dataPath, type JsEngine, type Suite } from "../harness/suite.ts";
import { flightsSql } from "./sql.ts";

const PASSES: Record<string, number> = { "one-pass": 1, "thirty-passes": 30 };

function filesOf(name: string): URL[] {
  return Array.from(
    { length: PASSES[name] },
    (_, i) => pathToFileURL(dataPath(`flights-${i}.parquet`)),
  );
}

function weft(fixedThreads?: number): JsEngine {
  return {
    async open(name, threads) {
      if (fixedThreads && PASSES[name] > 1) return null;
      configure({ threads: fixedThreads ?? threads });
      await loadExtension(buildExtension());
      return {
        run: async () => (await flightsByState(filesOf(name))).toRows(),
        runs: runsOf(name),
      };
    },
  };
}

function runsOf(name: string): number | undefined {
  return PASSES[name] > 1 ? 0 : undefined;
}

const suite: Suite = {
  cases: Object.keys(PASSES),
  isolatesCases: true,
  runs: 7,
  prepare(cases) {
    for (const file of cases.flatMap(filesOf)) {
      if (!existsSync(file)) copyFileSync(FLIGHTS, file);
    }
  },
  engines: {
    "weft": weft(),
    "weft-1-thread": weft(1),
    "duckdb": {
      async open(name, threads) {
        const duckDb = await openDuckDb(threads);
        const run = async () =>
          (await duckDb.runAndReadAll(flightsSql(filesOf(name)))).getRowObjectsJS();
        return { run, runs: runsOf(name) };
      },
    },
  },
};

export default suite;
