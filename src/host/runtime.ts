import { AsyncLocalStorage } from "node:async_hooks";
import process from "node:process";
import { setImmediate } from "node:timers";
import { pathToFileURL } from "node:url";

interface Runtimes {
  Bun?: { main: string; gc(synchronous: boolean): void };
  Deno?: { mainModule: string };
}

const { Bun, Deno } = globalThis as Runtimes;

export function coreCount(): number {
  return navigator.hardwareConcurrency || 1;
}

/** Resolves after timers and messages from other threads have had their turn. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** The URL of the script that the user ran. */
export function entryScriptUrl(): string | undefined {
  return Bun ? pathToFileURL(Bun.main).href : Deno?.mainModule;
}

/** The terminal's width in cells, or undefined when output goes elsewhere. */
export function terminalColumns(): number | undefined {
  return process.stdout.isTTY ? process.stdout.columns || undefined : undefined;
}

/** A value that follows a call through its awaits. */
export interface AsyncVariable<Value> {
  run<Result>(value: Value, call: () => Result): Result;
  getStore(): Value | undefined;
}

export function asyncVariable<Value>(): AsyncVariable<Value> {
  return new AsyncLocalStorage<Value>();
}

let collect: (() => void) | undefined;

/** Collects garbage now. Deno's collector does not count shared memory, and would wait too long. */
export function collectGarbage(): void {
  if (Bun) return Bun.gc(true);
  if (!collect) {
    process.getBuiltinModule("node:v8").setFlagsFromString("--expose-gc");
    collect = process.getBuiltinModule("node:vm").runInNewContext("gc");
  }
  collect!();
}
