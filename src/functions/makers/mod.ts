export * from "../builtin.ts";
export * from "./byte_output.ts";
export * from "./inline.ts";
export * from "./kernels.ts";
export * from "./parameters.ts";
export * from "./signature.ts";
export * from "./vectorized.ts";
export * from "./list_parameters.ts";
