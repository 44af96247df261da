// A dictionary column is an ordinary `Column` to code that does not ask: its buffers are gathered
// when one is first read. Spreading or cloning it gives a flat column.

import type { Type } from "../types/mod.ts";
import type { Column, Values } from "./column.ts";
import { DeferredColumn, loaded } from "./deferred.ts";
import { addLazyParts, RESOLVE } from "./lazy_parts.ts";

/** Row `i` is entry `codes[i]`, unless the column's own validity says that it is null. */
export interface Dictionary {
  /**
   * A flat column of at least one row, whose values need not differ. Batches that have the same
   * object here have the same entries, so what was learnt of an entry can be kept.
   */
  readonly entries: Column;
  /** Each is the place of an entry, even under a null. */
  readonly codes: Int32Array;
}

export class DictionaryColumn implements Column {
  readonly type: Type;
  readonly length: number;
  readonly validity: Uint8Array | null;
  declare readonly values: Values;
  declare readonly offsets: Int32Array;
  declare readonly children: readonly Column[];
  declare readonly objects: readonly unknown[];
  readonly #dictionary: Dictionary;
  readonly #flatten: () => Column;
  #flat: Column | undefined;

  constructor(dictionary: Dictionary, validity: Uint8Array | null, flatten: () => Column) {
    this.type = dictionary.entries.type;
    this.length = dictionary.codes.length;
    this.validity = validity;
    this.#dictionary = dictionary;
    this.#flatten = flatten;
    addLazyParts(this, { validity: false });
  }

  [RESOLVE](): Column {
    return this.#flat ??= this.#flatten();
  }

  static dictionaryOf(column: Column): Dictionary | undefined {
    return #dictionary in column ? column.#dictionary : undefined;
  }
}

/** The column's entries and codes, if it has them. Asking gathers nothing, but ends a deferral. */
export function dictionaryOf(column: Column): Dictionary | undefined {
  return DictionaryColumn.dictionaryOf(loaded(column));
}

/**
 * The column with codes even if it has so many entries that most work is quicker without them. That
 * suits work which costs much more for a row than gathering its result does.
 */
export function withAnyCodes(column: Column): Column {
  return column instanceof DeferredColumn ? column.unsettled() : column;
}
