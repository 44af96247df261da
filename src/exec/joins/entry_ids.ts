import { type Batch, type Column, dictionaryOf, maskIds, withAnyCodes } from "../../columns/mod.ts";
import { gatherFixed } from "../../columns/gather.ts";
import type { HeapArena, Region } from "../../kernels/mod.ts";

/** The ids of more entries than this miss the caches, as the index would. */
const MAX_ENTRIES = 1 << 17;

/**
 * Looks up each entry of a key's dictionary once, and gives each row its entry's id. That pays if a
 * dictionary comes with more rows than it has entries, as far as can be told from the one before.
 */
export class EntryIds {
  readonly #search: (keys: Batch) => Int32Array;
  readonly #region: Region;
  #entries: Column | null = null;
  #ids: Int32Array | null = null;
  #rowsSeen = 0;
  #rowsBefore = 0;

  /** It lasts until `owner` is released. */
  constructor(search: (keys: Batch) => Int32Array, owner: HeapArena) {
    this.#search = search;
    this.#region = owner.region();
  }

  /** What the search would give, or null if it must be done row by row. */
  tryFind(key: Column, memory: HeapArena): Int32Array | null {
    const column = withAnyCodes(key);
    const dictionary = dictionaryOf(column);
    if (!dictionary || dictionary.entries.length > MAX_ENTRIES) return null;
    const { entries, codes } = dictionary;
    if (entries !== this.#entries) {
      this.#rowsBefore = this.#rowsSeen;
      [this.#entries, this.#ids, this.#rowsSeen] = [entries, null, 0];
    }
    this.#rowsSeen += column.length;
    if (Math.max(this.#rowsSeen, this.#rowsBefore) < entries.length) return null;
    if (!this.#ids) {
      this.#region.put(this.#search({ length: entries.length, columns: [entries] }));
      this.#ids = this.#region.view(Int32Array, entries.length);
    }
    const found = memory.address(gatherFixed(this.#ids, 1, codes, memory));
    const ids = maskIds(found, column.validity, column.length, memory);
    return memory.heap.view(Int32Array, ids, column.length);
  }
}
