// Uses one row of the manual's table of permissions, and fails on any error or warning.

import process from "node:process";
import * as weft from "@weft/dataframe";
import { isOnWorker, processId } from "./functions.js";

const [feature, server] = process.argv.slice(2);
const { col, range } = weft;

function onWarning(warning) {
  console.error(String(warning));
  process.exit(1);
}

weft.configure({ threads: 1, onWarning });

const features = {
  "Frames in memory, on one thread": () => range(0, 9).groupBy(col("id").mod(2)).count().show(),
  async "Worker threads"() {
    weft.configure({ threads: 2 });
    while (await range(0, 1e6).where(isOnWorker(col("id"))).countRows() === 0);
  },
  "SQL": async () => (await weft.sql("select 1")).toRows(),
  "Reading files": async () => (await weft.readText("feature.js")).toRows(),
  "Writing files": () => range(0, 9).writeParquet("nine.parquet"),
  "HTTP": async () => (await weft.readCsv(`${server}/open.csv`)).toRows(),
  "S3, with keys from the environment": async () =>
    (await weft.readCsv("s3://bucket/signed.csv", { io: { s3: { endpoint: server } } })).toRows(),
  async "Spilling to disk"() {
    weft.configure({ memoryLimit: "16MB" });
    await range(0, 4e6).sort("id", { desc: true }).withRowIndex("n").agg(
      col("n").mul(col("id")).mod(7).sum(),
    ).toRows();
  },
  "Native extensions": () => weft.loadExtension("hello/build"),
  '`isolate: "process"`': () => range(0, 1).select(processId(col("id"))).toRows(),
};

await features[feature]();
