// How large tasks are. A wrong guess costs time or memory, never a right answer.

import type { ExecutionSettings } from "../../exec/mod.ts";
import { absolutePath } from "../../host/folders.ts";
import type { FileTable } from "../../io/file_table.ts";
import type { ScanPlan, SourceRef } from "../../plan/mod.ts";

export interface Sizing {
  /** How many tasks the cluster runs at once. */
  readonly cpus: number;
  /** Fewer rows than this are not worth a task of their own. */
  readonly minTaskRows: number;
  readonly maxTaskBytes: number;
  /** A join's side of up to this size is sent to every task of the other. */
  readonly maxBroadcastBytes: number;
}

const BYTES_PER_VALUE = 12;

export function sizingFor(cpus: number, { forceWorkers, batchSize }: ExecutionSettings): Sizing {
  const maxTaskBytes = 128 << 20;
  // So that tests reach every kind of exchange with a few rows.
  if (forceWorkers) {
    return { cpus: 3, minTaskRows: batchSize, maxTaskBytes, maxBroadcastBytes: batchSize * 400 };
  }
  return { cpus, minTaskRows: 100_000, maxTaskBytes, maxBroadcastBytes: 32 << 20 };
}

export function tasksFor(rows: number, sizeBytes: number, sizing: Sizing): number {
  const worthwhile = Math.min(sizing.cpus, Math.floor(rows / sizing.minTaskRows));
  return Math.max(1, worthwhile, Math.ceil(sizeBytes / sizing.maxTaskBytes));
}

export function guessBytes(rows: number, columnCount: number): number {
  return rows * columnCount * BYTES_PER_VALUE;
}

export function tasksForScan({ source, fields }: ScanPlan, sizing: Sizing): number {
  const rows = source.estimatedRows;
  if (rows === undefined) return Math.max(2, sizing.cpus);
  const fileBytes = isFileTable(source) ? storedBytes(source) : 0;
  const share = fields.length / Math.max(1, source.fields.length);
  return tasksFor(rows, Math.max(guessBytes(rows, fields.length), fileBytes * share), sizing);
}

export function isFileTable(source: SourceRef): source is FileTable {
  return "files" in source;
}

export function storedBytes({ files }: FileTable): number {
  return files.reduce((total, { file }) => total + file.sizeBytes, 0);
}

/** Whether only the driver can read the table: from its memory, its code, or a copy that it made. */
export function isOnDriver(source: SourceRef): boolean {
  if (!isFileTable(source)) return source.format === "memory" || source.pinned === true;
  return source.files.some(({ file: { store, path, address } }) =>
    store === "local" && address !== absolutePath(path)
  );
}
