import {
  bothBits,
  type Column,
  dictionaryColumn,
  dictionaryOf,
  isValid,
  nullColumn,
} from "../columns/mod.ts";
import { gatherBits } from "../columns/gather.ts";
import type { HeapArena } from "../kernels/mod.ts";
import { WeftError } from "../support/mod.ts";
import type { Operation } from "./operations.ts";

type Compute = (input: Column, memory: HeapArena) => Column;

/** A row costs about this many times what an entry does, since it must be gathered first. */
const ROW_COST = 2;

/**
 * Runs a pure function that cannot fail on the entries of operands that have the same codes, as
 * several tests of one column do. Null if they have not, or if it would not pay.
 */
export function runOnSharedCodes(
  operation: Operation,
  operands: readonly Column[],
  memory: HeapArena,
): Column | null {
  const varying = operands.filter(({ length }) => length > 1);
  const first = varying.length > 1 && dictionaryOf(varying[0]);
  if (!first || first.entries.length * ROW_COST > first.codes.length) return null;
  const { codes, entries: { length } } = first;
  const isAlike = (column: Column): boolean => {
    const dictionary = dictionaryOf(column);
    return dictionary?.codes === codes && dictionary.entries.length === length && !column.validity;
  };
  if (!varying.every(isAlike)) return null;
  const inputs = operands.map((one) => one.length > 1 ? dictionaryOf(one)!.entries : one);
  const entries = operation.run(inputs, length, memory);
  if (entries.length !== length) return null;
  const validity = entries.validity && gatherBits(entries.validity, codes, memory);
  return dictionaryColumn({ entries, codes }, validity, memory);
}

/**
 * Runs a pure function of one column once for each entry of its dictionary, not once for each row.
 * It waits until the rows seen with a dictionary have cost as much as its entries would.
 */
export class PerEntry {
  readonly #memory: HeapArena;
  readonly #compute: Compute;
  #entries: Column | null = null;
  #rowsSeen = 0;
  /** Null if an entry raised, which may be one that no row has. */
  #results: Column | null | undefined;
  #keepsNulls: boolean | undefined;

  /** `memory` is for its own use. */
  constructor(compute: Compute, memory: HeapArena) {
    this.#compute = compute;
    this.#memory = memory;
  }

  /** The function's results, or null if they must be computed row by row. */
  tryRun(column: Column, memory: HeapArena): Column | null {
    const dictionary = dictionaryOf(column);
    if (!dictionary) return null;
    const { entries, codes } = dictionary;
    if (entries !== this.#entries) {
      [this.#entries, this.#rowsSeen, this.#results] = [entries, 0, undefined];
    }
    this.#rowsSeen += column.length;
    if (this.#rowsSeen * ROW_COST < entries.length) return null;
    if (column.validity && !(this.#keepsNulls ??= this.#givesNullForNull(column, memory))) {
      return null;
    }
    if (this.#results === undefined) {
      this.#memory.reset();
      this.#results = this.#attempt(entries, this.#memory);
    }
    const results = this.#results;
    if (results?.length !== entries.length) return null;
    const present = results.validity && gatherBits(results.validity, codes, memory);
    const validity = bothBits(column.validity, present, column.length, memory);
    return dictionaryColumn({ entries: results, codes }, validity, memory);
  }

  #givesNullForNull({ type }: Column, memory: HeapArena): boolean {
    const result = this.#attempt(nullColumn(type, 1, memory), memory);
    return result !== null && !isValid(result, 0);
  }

  #attempt(input: Column, memory: HeapArena): Column | null {
    try {
      return this.#compute(input, memory);
    } catch (error) {
      if (error instanceof WeftError) return null;
      throw error;
    }
  }
}
