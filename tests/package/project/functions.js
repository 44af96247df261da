import process from "node:process";
import { isMainThread } from "node:worker_threads";
import { cls, func } from "@weft/dataframe";

export const triple = func((n) => 3 * n, { returns: Number, module: import.meta.url });

export const isOnWorker = func(() => !isMainThread, { returns: Boolean, module: import.meta.url });

class Locator {
  pid() {
    return process.pid;
  }
}

/** An engine finds the class only if it has the same copy of Weft as this module. */
export const locator = cls(Locator, {
  methods: { pid: { returns: Number } },
  module: import.meta.url,
});

export const processId = func(() => process.pid, {
  returns: Number,
  module: import.meta.url,
  isolate: "process",
});
