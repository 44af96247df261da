export type { Kernels } from "./generated.ts";
export * from "./heap.ts";
export * from "./heap_arena.ts";
export { kernelModules, type KernelName } from "./modules.ts";
export type { Region } from "./region.ts";
