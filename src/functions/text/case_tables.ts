import { CASED_POINTS, LEFT_TO_CALLER, UNCHANGED } from "../../kernels/constants/letter_cases.ts";
import { HeapArena } from "../../kernels/mod.ts";

/** Scripts lie in blocks, so one letter's neighbours are learnt with it. */
const BLOCK_POINTS = 256;

const encoder = new TextEncoder();
/** It is never released. */
let lasting: HeapArena | undefined;

/** What `changeCase` knows of the letters past ASCII. It is learnt from the runtime as they come. */
export class CaseTable {
  /** Null until a letter is learnt. */
  entries: Uint32Array | null = null;
  readonly #change: (text: string) => string;

  constructor(change: (text: string) => string) {
    this.#change = change;
  }

  learn(point: number): void {
    this.entries ??= (lasting ??= new HeapArena()).array(Uint32Array, CASED_POINTS);
    const first = point - point % BLOCK_POINTS;
    for (let one = first; one < first + BLOCK_POINTS; one++) this.entries[one] = this.#entryOf(one);
  }

  #entryOf(point: number): number {
    const letter = String.fromCodePoint(point);
    const changed = this.#change(letter);
    if (changed === letter) return UNCHANGED << 24;
    const bytes = encoder.encode(changed);
    // The lower case of Σ depends on its neighbours.
    if (bytes.length > 3 || letter === "Σ") return LEFT_TO_CALLER << 24;
    return (bytes.length << 24) | bytes.reduceRight((word, byte) => (word << 8) | byte, 0);
  }
}
