export * from "./describe.ts";
export * from "./expr.ts";
export * from "./function_definition.ts";
export * from "./inline_code.ts";
export * from "./literals.ts";
export * from "./row_generator.ts";
export * from "./syntax.ts";
export * from "./traversal.ts";
