// The part of bun:ffi that Weft uses. Naming Bun's own types here would break `deno check` in every
// project that imports Weft and has not installed them. tests/types/bun_adapter.ts checks these
// declarations against them.

type BunType = "ptr" | "u64" | "int" | "void";

export interface BunSignature {
  readonly args: readonly BunType[];
  readonly returns: BunType;
}

export interface BunLibrary {
  readonly symbols: Record<string, (...args: (number | bigint | Uint8Array)[]) => unknown>;
}

export interface BunFfi {
  dlopen(library: string, symbols: Record<string, BunSignature>): BunLibrary;
  cc(options: { source: string; symbols: Record<string, BunSignature> }): BunLibrary;
  CFunction(definition: BunSignature & { ptr: bigint }): CallableFunction;
  ptr(view: Uint8Array): number;
  toArrayBuffer(address: number, offsetBytes: number, sizeBytes: number): ArrayBuffer;
  readonly CString: new (address: number) => unknown;
  readonly JSCallback: new (
    call: (...args: number[]) => void,
    signature: BunSignature,
  ) => { readonly ptr: number | null; close(): void };
}
