// Searching a whole batch for constant bytes.

import type { Column } from "../../columns/mod.ts";
import type { HeapArena } from "../../kernels/mod.ts";
import { booleanResult, textRows } from "../kernel_columns.ts";

/** The bytes that are most common in prose and in URLs, the most common first. */
const COMMON_BYTES = " etaoinsrlhc/dmup.wgf-0b1y2,";

/** Higher for a byte that text is likely to have more of. */
function commonness(byte: number): number {
  // A script's letters differ in their last bytes, and share the first.
  if (byte >= 0xc0) return COMMON_BYTES.length;
  const place = COMMON_BYTES.indexOf(String.fromCharCode(byte));
  return place < 0 ? 0 : COMMON_BYTES.length - place;
}

/** Bytes to search for, of which there must be some. */
export class Needle {
  readonly #bytes: Uint8Array;
  /** The places of its three rarest bytes. */
  readonly #probes: [number, number, number];

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    const places = Array.from(bytes.subarray(0, 64).keys())
      .sort((a, b) => commonness(bytes[a]) - commonness(bytes[b]));
    this.#probes = [places[0], places[1] ?? 0, places[2] ?? 0];
  }

  /** The rows that hold it, whether they are null or not. */
  rowsIn(text: Column, memory: HeapArena): Uint8Array {
    const { length } = text;
    const part = [memory.address(this.#bytes), this.#bytes.length, ...this.#probes] as const;
    return booleanResult(
      { length, validity: null, memory },
      (target) => memory.kernels.searchBatch(...textRows(text, memory), length, ...part, target),
    ).values as Uint8Array;
  }
}
