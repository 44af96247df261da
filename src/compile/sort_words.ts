// A sort key as a series of 32-bit words, which sort, as signed integers, as the key does.

import type { Column } from "../columns/mod.ts";
import { inlineForm } from "../expr/mod.ts";
import { storageOf } from "../types/mod.ts";
import { CodeWriter } from "./code_writer.ts";
import { type LoadedValue, loadValue } from "./column_access.ts";
import { keyWords } from "./key_layout.ts";
import { keyWordsOf } from "./key_words.ts";
import type { SortOrder } from "./row_order.ts";

/** One word of one key. */
export interface SortLevel {
  /** Writes the words of `rows[start]` up to `rows[end]`. `depth` counts the words of text before. */
  fill(rows: Int32Array, words: Int32Array, start: number, end: number, depth: number): void;
  /** For text, which has any number of words: whether more follow this one. */
  readonly continues: ((word: number) => boolean) | null;
}

type WordSource = (code: CodeWriter, key: LoadedValue) => string;

/** Turns an unsigned word into a signed one of the same rank. */
const SIGN = "-2147483648";
/** A word of text is three bytes and then how many are left, counted up to one more. */
const TEXT_BYTES = 3;

export function sortLevels(column: Column, { desc, nullsFirst }: SortOrder): SortLevel[] {
  const level = (source: WordSource, continues: SortLevel["continues"] = null): SortLevel => ({
    fill: compileFill(column, source),
    continues,
  });
  const hasMore = (word: number): boolean => ((desc ? ~word : word) & 7) > TEXT_BYTES;
  const values = valueWords(column).map((word) =>
    level((code, key) => {
      const source = word(code, key);
      return `${desc ? "~" : ""}(${
        key.valid === "true" ? source : `${key.valid} ? ${source} : 0`
      })`;
    }, inlineForm(column.type) === "bytes" ? hasMore : null)
  );
  if (column.validity === null) return values;
  return [level((_, { valid }) => `${valid} ? 0 : ${nullsFirst ? -1 : 1}`), ...values];
}

function valueWords({ type }: Column): WordSource[] {
  const { kind } = storageOf(type);
  switch (inlineForm(type)) {
    case "bytes":
      return [textWord];
    case "float":
      return [1, 0].map((word) => (code, key) => {
        const [low, high] = keyWordsOf(code, key);
        // Below zero, larger bits mean a smaller number.
        return word === 1
          ? `${high} ^ ((${high} >> 31) >>> 1)`
          : `${low} ^ (${high} >> 31) ^ ${SIGN}`;
      });
    default:
      return Array.from({ length: keyWords(type) }, (_, rank) => (code, key) => {
        const isSigned = rank === 0 && kind !== "uint32" && kind !== "uint64";
        return keyWordsOf(code, key).at(-1 - rank) + (isSigned ? "" : ` ^ ${SIGN}`);
      });
  }
}

function textWord(code: CodeWriter, { value, start, end }: LoadedValue): string {
  const from = code.define("from", `${start} + depth * ${TEXT_BYTES}`);
  const left = code.define("left", `${end} - ${from}`);
  const bytes = Array.from(
    { length: TEXT_BYTES },
    (_, i) => `(${left} > ${i} ? ${value}[${from} + ${i}] << ${24 - 8 * i} : 0)`,
  );
  return `(${bytes.join(" | ")} | Math.min(${left}, ${TEXT_BYTES + 1})) ^ ${SIGN}`;
}

function compileFill(column: Column, source: WordSource): SortLevel["fill"] {
  const code = new CodeWriter();
  code.add("return function fill(rows, words, first, last, depth) {");
  code.add("for (let i = first; i < last; i++) {", "const row = rows[i];");
  const slot = { source: "column", type: column.type, nullable: column.validity !== null };
  code.add(`words[i] = ${source(code, loadValue(code, slot, "row"))};`, "}", "};");
  return code.finish<(column: Column) => SortLevel["fill"]>("sortWords(column)").run(column);
}
