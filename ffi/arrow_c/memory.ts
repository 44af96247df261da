import { WeftError } from "../../src/support/mod.ts";

/** An address space that holds Arrow C structs. Addresses are plain numbers; 0 is null. */
export interface ForeignMemory {
  readonly pointerBytes: 4 | 8;
  /** A view, not a copy. `sizeBytes` is above zero. */
  bytes(address: number, sizeBytes: number): Uint8Array;
  int64(address: number): number;
  pointer(address: number): number;
  /** The UTF-8 text that ends at the first zero byte. */
  text(address: number): string;
}

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** A WebAssembly memory. Its views are lost when it grows, so copy before calling into it again. */
export function wasmMemory(memory: { readonly buffer: ArrayBufferLike }): ForeignMemory {
  const word = (address: number): number => new DataView(memory.buffer).getInt32(address, true);
  return {
    pointerBytes: 4,
    int64: (address) => word(address + 4) * 2 ** 32 + (word(address) >>> 0),
    pointer: (address) => word(address) >>> 0,
    bytes(address, sizeBytes) {
      if (address + sizeBytes <= memory.buffer.byteLength) {
        return new Uint8Array(memory.buffer, address, sizeBytes);
      }
      throw new WeftError("parse", "An Arrow buffer lies outside its memory. The data is damaged.");
    },
    text(address) {
      const rest = new Uint8Array(memory.buffer, address);
      return decoder.decode(rest.subarray(0, rest.indexOf(0)));
    },
  };
}
