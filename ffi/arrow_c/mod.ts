// The Arrow C data interface. Nothing here loads an FFI adapter, so it needs no permission.
export * from "./memory.ts";
export * from "./read.ts";
export * from "./structs.ts";
