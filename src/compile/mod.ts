export * from "./computation.ts";
export * from "./evaluator.ts";
export { canEvaluate, Operations } from "./operations.ts";
export { PerEntry } from "./per_entry.ts";
