import { type Column, isValid } from "../../../columns/mod.ts";
import { quote, tallied } from "../../../support/mod.ts";
import { ColumnGuess } from "./column_guess.ts";
import { NullSpellings } from "./null_spellings.ts";

const USUAL_NULLS = new NullSpellings(null);

/**
 * A column that has no value in the samples is text, which holds whatever comes. Gives a warning
 * if the values that did come would have had another type, since as text they sort differently.
 */
export function unsampledWarning(name: string, column: Column): string | null {
  const { offsets, length } = column;
  const bytes = column.values as Uint8Array;
  const guess = new ColumnGuess({});
  for (let row = 0; row < length && !guess.isText; row++) {
    const [start, end] = [offsets[row], offsets[row + 1]];
    const isValue = isValid(column, row) && start < end && !USUAL_NULLS.has(bytes, start, end);
    if (isValue) guess.observe(bytes.slice(start, end), 0, end - start);
  }
  if (guess.example === null || guess.isText) return null;
  return tallied({
    text: `Column ${quote(name)} has no value in the sampled rows, so it is read as text, but ` +
      'later values look like numbers, dates or booleans. Pass { inferFrom: "all" }, or give its ' +
      "type in schema.",
  });
}
