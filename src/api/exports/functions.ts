export { Expression } from "../expression.ts";
export { coalesce, col, count, lit, type When, when } from "../expression_makers.ts";
