export * from "./error_transfer.ts";
export * from "./errors.ts";
export * from "./generated_code.ts";
export * from "./options.ts";
export * from "./wording.ts";
export * from "./waiting.ts";
