// A table in memory keeps repetitive text as codes into one dictionary. Such a column goes through a
// sort as those codes, and becomes a dictionary column only as it comes out. The codes of a key are
// first replaced by the ranks of their entries, so that they sort as the text does.

import { type Column, HEAP, takeColumn } from "../../columns/mod.ts";
import { withScratch } from "../../kernels/mod.ts";
import { namesOf } from "../../plan/mod.ts";
import { type Field, INT32 } from "../../types/mod.ts";
import type { Dictionaries } from "../memory/coded_text.ts";
import { scannedDictionaries } from "../memory/table_scan.ts";
import type { Fragment, SortNode, SortStep } from "../planning/physical.ts";
import { fieldsRead } from "../planning/wiring.ts";
import { ANY_ORDER } from "./sort_keys.ts";
import { sortedRows } from "./sorted_rows.ts";

export interface CodedInput {
  /** It gives `fields`, in which coded columns are Int32. */
  readonly fragment: Fragment;
  readonly fields: readonly Field[];
  readonly ranks: SortStep["ranks"];
  /** The entries that each field's codes, or ranks, stand for. */
  readonly dictionaries: Dictionaries;
}

/** The fragment that scans a sort's input, made to leave as codes the columns that it only carries. */
export function withCodes(fragment: Fragment, { fields, keys }: SortNode): CodedInput {
  const coded = carriedDictionaries(fragment);
  const retyped = (some: readonly Field[]): Field[] =>
    some.map((field) => coded.has(field.name) ? { ...field, type: INT32 } : field);
  const ranks = new Map<string, Int32Array>();
  for (const name of new Set(keys.map(({ column }) => fields[column].name))) {
    if (!coded.has(name)) continue;
    const sorted = sortedEntries(coded.get(name)!);
    coded.set(name, sorted.entries);
    ranks.set(name, sorted.ranks);
  }
  const steps = fragment.steps.map((step) => ({
    ...step,
    inputs: retyped(step.inputs),
    outputs: retyped(step.outputs),
  }));
  return {
    fragment: { ...fragment, scan: { ...fragment.scan!, asCodes: [...coded.keys()] }, steps },
    fields: retyped(fields),
    ranks: fields.map(({ name }) => ranks.get(name) ?? null),
    dictionaries: fields.map(({ name }) => coded.get(name) ?? null),
  };
}

/** By name, the entries of each coded column of the scan that no step reads. */
function carriedDictionaries({ scan, steps }: Fragment): Map<string, Column> {
  const { source, request } = scan!;
  const computations = steps.filter((step) => step.kind === "compute");
  if (computations.length < steps.length) return new Map();
  const read = namesOf(
    fieldsRead(computations.flatMap((one) => one.steps.map(({ expr }) => expr))),
  );
  return new Map(
    scannedDictionaries(source, request).flatMap((entries, i) =>
      entries && !read.includes(request.columns[i]) ? [[request.columns[i], entries] as const] : []
    ),
  );
}

/** The entries in ascending order, and the new place of each. No two that rows have are equal. */
function sortedEntries(entries: Column): { entries: Column; ranks: Int32Array } {
  return withScratch((scratch) => {
    const { rows } = sortedRows(
      { length: entries.length, columns: [entries] },
      [ANY_ORDER],
      scratch,
    );
    const ranks = new Int32Array(rows.length);
    for (let rank = 0; rank < rows.length; rank++) ranks[rows[rank]] = rank;
    return { entries: takeColumn(entries, rows, HEAP), ranks };
  });
}
