import { compareBytes } from "../../../columns/mod.ts";

const USUAL = [
  "na",
  "n/a",
  "n.a.",
  "#n/a",
  "#na",
  "<na>",
  "null",
  "none",
  "nil",
  "nat",
  "\\n",
  "-",
];
const encoder = new TextEncoder();
const USUAL_BYTES = USUAL.map((text) => encoder.encode(text));

/** The texts that stand for null: the user's, exactly, or else the usual ones in any letter case. */
export class NullSpellings {
  /** Only the user's spellings count in a text column: `NA` may be Namibia. */
  readonly given: boolean;
  readonly #spellings: Uint8Array[];
  readonly #folded = new Uint8Array(4);

  constructor(given: readonly string[] | null) {
    this.given = given !== null;
    this.#spellings = given?.map((text) => encoder.encode(text)) ?? USUAL_BYTES;
  }

  has(bytes: Uint8Array, start: number, end: number): boolean {
    const length = end - start;
    if (!this.given) {
      if (length > this.#folded.length || (bytes[start] >= 48 && bytes[start] <= 57)) return false;
      for (let i = 0; i < length; i++) {
        const byte = bytes[start + i];
        this.#folded[i] = byte >= 65 && byte <= 90 ? byte | 32 : byte;
      }
      [bytes, start, end] = [this.#folded, 0, length];
    }
    for (const spelling of this.#spellings) {
      if (spelling.length !== length) continue;
      if (compareBytes(bytes, start, end, spelling, 0, length) === 0) return true;
    }
    return false;
  }
}
