import type { ExecutionSettings } from "../exec/mod.ts";
import { coreCount } from "../host/mod.ts";
import { checkCount, checkOptionNames, preview, WeftError } from "../support/mod.ts";

/** How a session runs its queries. */
export interface SessionOptions {
  /** How many threads work on a query, the calling one included. The default is one per core. */
  threads?: number;
  /** The most rows that a step handles at a time. The default is 16,384. */
  batchSize?: number;
  /** Hears each warning. By default they go to `console.warn`. */
  onWarning?: (message: string) => void;
}

const DEFAULT_BATCH_SIZE = 16_384;
const MAX_BATCH_SIZE = 1 << 24;

const settings = new WeakMap<object, ExecutionSettings>();

export function settingsOf(session: object): ExecutionSettings {
  return settings.get(session) ?? {
    threads: coreCount(),
    batchSize: DEFAULT_BATCH_SIZE,
    warn: (message) => console.warn(`Weft: ${message}`),
    optimizes: true,
    forceWorkers: false,
  };
}

/** Changes any of a session's settings, unchecked. Tests use it for those that no option sets. */
export function overrideSettings(session: object, changes: Partial<ExecutionSettings>): void {
  settings.set(session, { ...settingsOf(session), ...changes });
}

export function applyOptions(session: object, caller: string, options: SessionOptions): void {
  checkOptionNames(caller, options, ["threads", "batchSize", "onWarning"]);
  const current = settingsOf(session);
  const { threads = current.threads, batchSize = current.batchSize, onWarning = current.warn } =
    options;
  if (typeof onWarning !== "function") {
    throw new WeftError("type", `onWarning must be a function, not ${preview(onWarning)}.`);
  }
  overrideSettings(session, {
    threads: checkCount("threads", threads, 1),
    batchSize: Math.min(checkCount("batchSize", batchSize, 1), MAX_BATCH_SIZE),
    warn: onWarning,
  });
}
