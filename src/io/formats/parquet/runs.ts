import { type Decoders, RUNS_STATE_BYTES } from "./decoding_kernels.ts";
import { endsEarly } from "./thrift.ts";

/** Some bytes of a workspace. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Reads levels or dictionary codes, one page after another. */
export class RunReader {
  readonly #state: number;

  constructor(readonly space: Decoders) {
    this.#state = space.allocate(RUNS_STATE_BYTES);
  }

  start({ start, end }: Span, bitWidth: number): void {
    if (bitWidth > 32) throw new Error("a bit width is over 32");
    this.space.run.startRuns(this.#state, start, end, bitWidth);
  }

  /** Passes over the next `count` values if one run says that they all equal `value`. */
  skipRepeats(count: number, value: number): boolean {
    const skipped = this.space.run.skipRepeats(this.#state, count, value);
    if (skipped < 0) throw endsEarly();
    return skipped === 1;
  }

  /** Stores the next values as words. It may overwrite a few words after them. */
  read(address: number, count: number): void {
    if (this.space.run.readRuns(this.#state, address, count) < 0) throw endsEarly();
  }
}
