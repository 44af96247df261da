import { CodeWriter } from "./code_writer.ts";
import { type KeyLayout, SLOT_FACTOR } from "./key_layout.ts";
import type { KeyTableData } from "./key_table.ts";

/**
 * Gives each of `theirs`, from `start` up to `end`, the number of the key in its first slot. Those
 * that are another key it lists in `missed`, and it returns how many there are.
 */
export type MatchFirstSlots = (
  table: KeyTableData,
  theirs: Int32Array,
  start: number,
  end: number,
  ids: Int32Array,
  missed: Int32Array,
) => number;

/** For keys that lie wholly in their entries. No row has a branch, so their cache misses overlap. */
export function compileFirstSlots({ stride }: KeyLayout): MatchFirstSlots {
  const code = new CodeWriter();
  const differences = Array.from(
    { length: stride - 1 },
    (_, word) => `(entries[(at + ${word + 1}) | 0] ^ theirs[(from + ${word + 1}) | 0])`,
  );
  code.add(
    "const { slots, shift, entries } = table, mask = slots.length - 1;",
    "for (let i = start; i < end; i++) {",
    `ids[i] = slots[Math.imul(theirs[Math.imul(i, ${stride})], ${SLOT_FACTOR}) >>> shift & mask] - 1;`,
    "}",
    "let count = 0;",
    "for (let i = start; i < end; i++) {",
    "const id = ids[i], none = id >> 31;",
    `const at = Math.imul(id & ~none, ${stride}), from = Math.imul(i, ${stride});`,
    `const differs = ${["none", ...differences].join(" | ")};`,
    "missed[count] = i;",
    "count = (count + ((differs | 0 - differs) >>> 31)) | 0;",
    "}",
    "return count;",
  );
  return code.finish<MatchFirstSlots>("match(table, theirs, start, end, ids, missed)").run;
}
