// A user's program. It prints what each part gave, or the message of its error.

import process from "node:process";
import * as weft from "@weft/dataframe";
import { isOnWorker, processId, triple } from "./functions.js";

const { col, fromColumns, getFunction, sql } = weft;
const WAIT_FOR_WORKER_MS = 30_000;

const warnings = [];
weft.configure({ threads: 2, onWarning: (warning) => warnings.push(String(warning)) });

await weft.range(0, 400_000).withColumn("part", col("id").mod(4))
  .writeParquet("data", { partitionBy: "part", mode: "overwrite" });
const data = await weft.readParquet("data");

async function greet(options) {
  await weft.loadExtension("hello/build", options);
  const people = fromColumns({ name: ["Ada", null] });
  return people.select(getFunction("hello_greet", col("name")).alias("text")).toColumns();
}

const parts = {
  sqlExpr: () => data.where(weft.sqlExpr("id < 10")).countRows(),
  sql: async () =>
    (await sql`select sum(id) as total from ${data} group by part order by part`).toColumns(),
  udf: () => data.agg(triple(col("id")).sum()).toRows(),
  arrow: async () => (await data.limit(5).toArrow()).numRows,
  async usesWorker() {
    // The calling thread does not wait for a worker that is still starting.
    const end = Date.now() + (process.argv.includes("--no-wait") ? 0 : WAIT_FOR_WORKER_MS);
    do {
      if (await data.where(isOnWorker(col("id"))).countRows() > 0) return true;
    } while (Date.now() < end && warnings.length === 0);
    return false;
  },
  async usesChild() {
    const [{ id }] = await weft.range(0, 1).select(processId(col("id"))).toRows();
    return id !== process.pid;
  },
  native: () => greet({}),
  isolatedNative() {
    weft.setSession(new weft.Session());
    return greet({ isolate: "process" });
  },
};

const report = {};
for (const [name, part] of Object.entries(parts)) {
  try {
    report[name] = await part();
  } catch (error) {
    report[name] = error.message;
  }
}
console.log(JSON.stringify({ ...report, warnings }));
