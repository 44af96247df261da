// The functions of threads_and_processes.ts. Other threads and processes import this file.
import process from "node:process";
import { func } from "../../mod.ts";

export const isPrime = func((n: number) => {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return n > 1;
}, { returns: Boolean, module: import.meta.url });

/** Stands for a native library that takes its process down on bad input. */
export const pageCount = func(function pageCount(file: string) {
  if (file.includes("broken")) process.exit(1);
  return file.length;
}, { returns: Number, module: import.meta.url, isolate: "process", onError: "log" });
