export type { Batches } from "./context.ts";
export * from "./execute.ts";
export { collectTable, tableBatches, tableOf } from "./memory/table.ts";
export { pinnedSource, rangeSource, type ReadBatches } from "./sources.ts";
