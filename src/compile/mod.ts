export {
  accumulatorOf,
  cellsPerGroup,
  compileFinish,
  compileMerge,
  type GroupStates,
} from "./accumulators.ts";
export { buildDenseIndex, type DenseIndex } from "./dense_index.ts";
export { keyColumns } from "./key_columns.ts";
export { INLINE_KEY_BYTES, type KeyLayout, keyLayout } from "./key_layout.ts";
export * from "./key_table.ts";
export * from "./loop.ts";
export { canEvaluate, Operations } from "./operations.ts";
export { PerEntry } from "./per_entry.ts";
export * from "./computation.ts";
export * from "./evaluator.ts";
export * from "./sliding_aggregate.ts";
