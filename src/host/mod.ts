export * from "./runtime.ts";
export * from "./threads.ts";
