import { WeftError } from "../../src/support/mod.ts";

/** An address space that holds Arrow C structs. Addresses are plain numbers; 0 is null. */
export interface ForeignMemory {
  readonly pointerBytes: 4 | 8;
  /** A view, not a copy. `sizeBytes` is above zero. */
  bytes(address: number, sizeBytes: number): Uint8Array;
  /** The UTF-8 text that ends at the first zero byte. */
  text(address: number): string;
}

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** A WebAssembly memory. Its views are lost when it grows, so copy before calling into it again. */
export function wasmMemory(memory: { readonly buffer: ArrayBufferLike }): ForeignMemory {
  return {
    pointerBytes: 4,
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

/** Reads the integers and pointers of a struct or a table. */
export class StructView {
  readonly #view: DataView;
  readonly #wide: boolean;

  constructor(bytes: Uint8Array, pointerBytes: 4 | 8) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#wide = pointerBytes === 8;
  }

  static at(memory: ForeignMemory, address: number, sizeBytes: number): StructView {
    return new StructView(memory.bytes(address, sizeBytes), memory.pointerBytes);
  }

  int32(at: number): number {
    return this.#view.getInt32(at, true);
  }

  int64(at: number): number {
    return this.#view.getInt32(at + 4, true) * 2 ** 32 + this.#view.getUint32(at, true);
  }

  pointer(at: number): number {
    return this.#wide ? this.int64(at) : this.#view.getUint32(at, true);
  }
}
