/**
 * A C function's types. A `word` is an address or a `size_t`, and crosses as a number. A `context`
 * is a library's own `void *`, which may use all 64 bits, and crosses as a bigint.
 */
export interface Signature {
  readonly parameters: readonly ("word" | "context" | "int")[];
  readonly result: "word" | "int" | "void";
}

/** `void f(void *)`, the shape of every `release` and of `free_string`. */
export const DISPOSER: Signature = { parameters: ["word"], result: "void" };

export type NativeFunction = (...args: (number | bigint)[]) => number;

/** Receives the bytes of each struct that an extension defines. They last only for the call. */
export type Define = (role: "scalar" | "aggregate", struct: Uint8Array) => void;

/** All that differs between the runtimes' foreign function interfaces. */
export interface Adapter {
  /** Opens a system library for good. */
  open<Name extends string>(
    library: string,
    signatures: Record<Name, Signature>,
  ): Record<Name, NativeFunction>;
  /** The C function at an address. */
  bind(address: number, signature: Signature): NativeFunction;
  /** Where a buffer starts. The address keeps nothing alive. */
  addressOf(buffer: ArrayBufferLike): number;
  /** Native memory, not copied. `sizeBytes` is above zero. */
  view(address: number, sizeBytes: number): ArrayBuffer;
  /** The UTF-8 text that ends at the first zero byte. */
  text(address: number): string;
  /** Calls `daft_module_magic`, which returns a struct by value, and gives the struct's bytes. */
  readModule(magic: number): Uint8Array;
  /** Calls a module's `init`, whose callbacks take structs by value, and gives its status. */
  runInit(init: number, define: Define): number;
}

export const MODULE_BYTES = 32;
export const STRUCT_BYTES = { scalar: 40, aggregate: 64 } as const;
