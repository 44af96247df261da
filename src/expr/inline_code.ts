import type { Type } from "../types/mod.ts";

/**
 * One row's value inside a generated loop. Each member is a name or a constant, so it can be
 * repeated freely. Booleans and floats are JS values. Every type stored as an integer is a `Whole`.
 * Text and binary are the bytes of the array `value` from `start` to `end`.
 */
export interface InlineValue {
  readonly type: Type;
  readonly value: string;
  /** Whether there is a value. Exactly `"true"` when no row can be null. */
  readonly valid: string;
  readonly start?: string;
  readonly end?: string;
}

/** What a function uses to write its part of a loop. No text of the user's may go into the code. */
export interface InlineCode {
  /** Adds statements to the loop's body. */
  add(...lines: string[]): void;
  /** A name that nothing else has, such as `sum3`. */
  name(hint: string): string;
  /** Adds `const name = source` and gives the name. */
  define(hint: string, source: string): string;
  /** Passes a JS value, such as a helper function, into the loop and gives its name there. */
  bind(hint: string, value: unknown): string;
}
