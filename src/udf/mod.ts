export type { ArgumentList } from "./arguments.ts";
export { currentSignal, DIRECT_CALL, type UdfContext } from "./call_scope.ts";
export * from "./options.ts";
export * from "./registry.ts";
export * from "./row_function.ts";
export type { RowFunction } from "./row_loop.ts";
export * from "./series.ts";
