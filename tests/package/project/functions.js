import process from "node:process";
import { isMainThread } from "node:worker_threads";
import { func } from "@weft/dataframe";

export const triple = func((n) => 3 * n, { returns: Number, module: import.meta.url });

export const isOnWorker = func(() => !isMainThread, { returns: Boolean, module: import.meta.url });

export const processId = func(() => process.pid, {
  returns: Number,
  module: import.meta.url,
  isolate: "process",
});
