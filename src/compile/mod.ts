export {
  accumulatorOf,
  cellsPerGroup,
  compileFinish,
  compileMerge,
  type GroupStates,
} from "./accumulators.ts";
export { keyLayout } from "./key_layout.ts";
export * from "./key_table.ts";
export * from "./loop.ts";
export { canInline } from "./row_scope.ts";
export * from "./sort.ts";
