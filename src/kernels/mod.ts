export type { Kernels } from "./generated.ts";
export * from "./heap.ts";
export * from "./heap_arena.ts";
export type { KernelName } from "./modules.ts";
export type { Region } from "./region.ts";
export * from "./text_store.ts";
