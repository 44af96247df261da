import { type Column, dictionaryOf } from "../../../columns/mod.ts";
import { heapOf, localHeap } from "../../../kernels/mod.ts";
import { Printable } from "./printable.ts";

/** Every cell gets room for the longest entry, so one long entry would waste much of it. */
const MAX_ENTRY_BYTES = 256;

/** A dictionary column of text, which is printed from its entries without being gathered. */
export interface CodedText {
  /** The entries as a column, by which what is known of them is kept. */
  readonly dictionary: Column;
  readonly entries: Printable;
  readonly longestBytes: number;
  readonly codes: Int32Array;
  readonly validity: Uint8Array | null;
}

const longestEntries = new WeakMap<Column, number>();

/** Null unless kernels can read the column's entries where they lie. */
export function codedText(column: Column): CodedText | null {
  const dictionary = column.type.kind === "string" ? dictionaryOf(column) : undefined;
  if (!dictionary) return null;
  const { entries, codes } = dictionary;
  const isResident = [entries.offsets, entries.values].every((view) =>
    heapOf(view) === localHeap()
  );
  if (!isResident || entries.validity) return null;
  if (!longestEntries.has(entries)) {
    const { kernels } = localHeap();
    longestEntries.set(entries, kernels.longestText(entries.offsets.byteOffset, entries.length));
  }
  const longestBytes = longestEntries.get(entries)!;
  if (longestBytes > MAX_ENTRY_BYTES) return null;
  return {
    dictionary: entries,
    entries: new Printable(entries),
    longestBytes,
    codes,
    validity: column.validity,
  };
}
