export { Expression, type SpreadOptions } from "../expression.ts";
export {
  coalesce,
  col,
  count,
  greatest,
  least,
  list,
  lit,
  struct,
  type When,
  when,
} from "../expression_makers.ts";
export * from "../free_functions.ts";
export type { BinaryFunctions, Codec } from "../namespaces/binary.ts";
export type { JsonFunctions } from "../namespaces/json.ts";
export type { ListFunctions } from "../namespaces/list.ts";
export type { MapFunctions } from "../namespaces/map.ts";
export type { StrictOptions } from "../namespaces/namespace.ts";
export type { StructFunctions } from "../namespaces/struct.ts";
export type { NormalizeOptions, TextFunctions } from "../namespaces/text.ts";
export type { TimeFunctions, UnclearTime } from "../namespaces/time.ts";
export type { VectorFunctions } from "../namespaces/vector.ts";
