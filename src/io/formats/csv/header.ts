import type { ColumnGuess } from "./column_guess.ts";
import type { NullSpellings } from "./null_spellings.ts";

const encoder = new TextEncoder();

/** An empty name becomes `column_3`, the second `a` becomes `a_2`, and no given name is displaced. */
export function distinctNames(header: readonly string[]): string[] {
  const taken = new Set(header);
  const counts = new Map<string, number>();
  return header.map((given, index) => {
    const base = given === "" ? `column_${index + 1}` : given;
    let count = (counts.get(base) ?? 0) + 1;
    let name = base;
    if (count > 1 || (given === "" && taken.has(base))) {
      for (count = Math.max(count, 2); taken.has(`${base}_${count}`);) count++;
      name = `${base}_${count}`;
    }
    if (given !== "" || name === base) counts.set(base, count);
    taken.add(name);
    return name;
  });
}

/**
 * Whether the header would pass for a row: each column that is not text has a name of its own type,
 * or none, and some name is a value other than a year.
 */
export function looksLikeData(
  header: readonly string[],
  guesses: readonly ColumnGuess[],
  nulls: NullSpellings,
  newGuess: () => ColumnGuess,
): boolean {
  let hasValue = false;
  for (const [index, name] of header.entries()) {
    const column = guesses[index];
    if (name === "" || column.isText) continue;
    const bytes = encoder.encode(name);
    if (nulls.has(bytes, 0, bytes.length)) continue;
    // With a leading zero, a number would make its column text.
    if (column.isNumber && /^0\d+$/.test(name)) {
      hasValue = true;
      continue;
    }
    const withName = newGuess().merge(column);
    withName.observe(bytes, 0, bytes.length);
    if (withName.isText && column.example !== null) return false;
    hasValue ||= !withName.isText && !/^(19|20)\d\d$/.test(name);
  }
  return hasValue;
}
