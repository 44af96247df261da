export type { CountMode } from "./aggregates/count.ts";
export { castColumn } from "./cast/mod.ts";
export { isRounded, partsOf, roundingWarning, widenTo } from "./cast/widening.ts";
export * from "./catalogue.ts";
export * from "./coercion.ts";
export { asKey } from "./key_bytes.ts";
export { type Lambda, lambdaFields, type OpenEvaluator } from "./nested/lambdas.ts";
export { MOST_COMPARED_CHOICES } from "./membership.ts";
