import type { Column } from "./column.ts";
import { batchSizeBytes } from "./concat.ts";
import { dictionaryOf } from "./dictionary.ts";

/** If no entry is longer than this, a bound on a column's size does as well as its sum. */
const SHORT_TEXT_BYTES = 64;

/** About what the columns would take if they were flat. It flattens none of them. */
export function flatSizeBytes(columns: readonly Column[]): number {
  return columns.reduce((sum, column) => sum + sizeOf(column), 0);
}

function sizeOf(column: Column): number {
  const dictionary = dictionaryOf(column);
  if (!dictionary) return batchSizeBytes({ length: column.length, columns: [column] });
  const { entries: { offsets, length, values }, codes } = dictionary;
  if (offsets.length === 0) return codes.length * values.byteLength / length;
  if (length < codes.length) {
    let longest = 0;
    for (let i = 0; i < length; i++) longest = Math.max(longest, offsets[i + 1] - offsets[i]);
    if (longest <= SHORT_TEXT_BYTES) return (longest + 4) * codes.length;
  }
  let sizeBytes = 0;
  for (let i = 0; i < codes.length; i++) sizeBytes += offsets[codes[i] + 1] - offsets[codes[i]] + 4;
  return sizeBytes;
}
