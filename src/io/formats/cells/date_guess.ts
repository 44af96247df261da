import { DATE, type Type } from "../../../types/mod.ts";
import type { DatePattern } from "./date_pattern.ts";

/** Narrows down, value by value, the patterns that spell all of a column's dates. */
export class DateGuess {
  /** The patterns that have read every value so far. */
  patterns: readonly DatePattern[];
  #hasClock = false;
  #hasOffset = false;
  #lacksOffset = false;
  #needsNanoseconds = false;
  #pastNanosecondRange = false;

  constructor(patterns: readonly DatePattern[]) {
    this.patterns = patterns;
  }

  observe(bytes: Uint8Array, start: number, end: number): void {
    for (const pattern of this.patterns) {
      if (!pattern.read(bytes, start, end)) {
        this.patterns = this.patterns.filter((other) => other !== pattern);
        continue;
      }
      this.#hasClock ||= pattern.hasClock;
      this.#hasOffset ||= pattern.hasOffset;
      this.#lacksOffset ||= !pattern.hasOffset;
      this.#needsNanoseconds ||= pattern.nanoseconds % 1000 !== 0;
      this.#pastNanosecondRange ||= Math.abs(pattern.days) > 106_750;
    }
  }

  /** Null if the values are no dates, or mix wall-clock times with instants. */
  type(): Type | null {
    if (this.patterns.length === 0 || (this.#hasOffset && this.#lacksOffset)) return null;
    if (this.#needsNanoseconds && this.#pastNanosecondRange) return null;
    if (!this.#hasClock) return DATE;
    const unit = this.#needsNanoseconds ? "ns" : "us";
    return { kind: "timestamp", unit, zone: this.#hasOffset ? "UTC" : null };
  }
}
