export * from "./expr.ts";
export * from "./function_definition.ts";
export * from "./inline_code.ts";
export * from "./row_generator.ts";
