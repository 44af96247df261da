import { RUNS_STATE_BYTES } from "../../../kernels/constants/parquet.ts";
import type { HeapArena, Kernels } from "../../../kernels/mod.ts";
import { endsEarly } from "./errors.ts";

/** Some bytes of the heap. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Reads levels, booleans or dictionary codes, one page after another. */
export class RunReader {
  readonly #kernels: Kernels;
  readonly #state: number;

  constructor(memory: HeapArena) {
    this.#kernels = memory.kernels;
    this.#state = memory.allocate(RUNS_STATE_BYTES);
  }

  start({ start, end }: Span, bitWidth: number): void {
    if (bitWidth > 32) throw new Error("a bit width is over 32");
    this.#kernels.startRuns(this.#state, start, end, bitWidth);
  }

  startBitmap({ start, end }: Span): void {
    this.#kernels.startBitRun(this.#state, start, end);
  }

  skip(count: number): void {
    if (!this.#kernels.skipRuns(this.#state, count)) throw endsEarly();
  }

  /** Stores the next values as words. It may overwrite a few words after them. */
  read(address: number, count: number): void {
    if (!this.#kernels.readRuns(this.#state, address, count)) throw endsEarly();
  }

  /** Appends values of one bit to a bitmap that has `at` so far, and gives how many are set. */
  readBits(bitmap: number, at: number, count: number): number {
    const present = this.#kernels.readRunBits(this.#state, bitmap, at, count);
    if (present < 0) throw new Error("its definition levels are wrong or end too early");
    return present;
  }
}
