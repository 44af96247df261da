export * from "./error_transfer.ts";
export * from "./errors.ts";
export * from "./generated_code.ts";
export * from "./options.ts";
export * from "./post_order.ts";
export * from "./same_data.ts";
export * from "./waiting.ts";
export * from "./wording.ts";
