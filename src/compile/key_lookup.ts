import { inlineForm } from "../expr/mod.ts";
import type { CodeWriter } from "./code_writer.ts";
import type { LoadedValue } from "./column_access.ts";
import { INLINE_KEY_BYTES, type KeyLayout, sameBytes, SLOT_FACTOR } from "./key_layout.ts";
import { defineHash, keyWordsOf } from "./key_words.ts";

/** One row's keys as source that compares them with, or stores them in, the entry at `at`. */
interface EntryCode {
  readonly at: string;
  readonly hash: string;
  readonly test: string;
  readonly stores: readonly string[];
}

/**
 * Writes code that looks the keys up in `table`, a `KeyTable`, and assigns their number to `id`.
 * A missing key is added if `inserts` is set, and else gives -1. The caller has made room.
 */
export function writeKeyLookup(
  code: CodeWriter,
  keys: readonly LoadedValue[],
  { layout, id, inserts }: { layout: KeyLayout; id: string; inserts: boolean },
): void {
  const [slots, shift] = ["slots", "shift"].map((part) => code.hoist(part, `table.${part}`));
  const mask = code.hoist("mask", `${slots}.length - 1`);
  const { at, hash, test, stores } = entryCode(code, keys, layout);
  const slot = code.name("slot");
  const first = `Math.imul(${hash}, ${SLOT_FACTOR}) >>> ${shift}`;
  const place = `const ${at} = Math.imul(${id}, ${layout.stride});`;
  if (code.putOff) {
    code.add(`${id} = (${slots}[${first} & ${mask}] - 1) | 0;`, place);
    return code.add(`if (${id} < 0 || !(${test})) {`, code.putOff, "}");
  }
  code.add(
    `for (let ${slot} = ${first} & ${mask}; ; ${slot} = (${slot} + 1) & ${mask}) {`,
    `${id} = (${slots}[${slot}] - 1) | 0;`,
  );
  if (inserts) {
    code.add(`if (${id} < 0) {`, `${id} = table.count++;`, `${slots}[${slot}] = ${id} + 1;`);
    code.add(place, ...stores, "break;", "}");
  } else code.add(`if (${id} < 0) break;`);
  code.add(place, `if (${test}) break;`, "}");
}

/**
 * Writes code that appends the keys to the entries of `table`, as number `id`. It looks for them
 * only in the last entry, which is enough where rows come sorted or in runs.
 */
export function writeKeyAppend(
  code: CodeWriter,
  keys: readonly LoadedValue[],
  layout: KeyLayout,
): void {
  const { at, hash, test, stores } = entryCode(code, keys, layout);
  const count = code.borrow("count", "table.count");
  const lastHash = code.variable("lastHash", "0");
  code.add(
    `let ${at} = Math.imul(${count} - 1, ${layout.stride});`,
    `if (${hash} !== ${lastHash} || ${count} === 0 || !(${test})) {`,
    `${at} = Math.imul(${count}++, ${layout.stride});`,
    `${lastHash} = ${hash};`,
    ...stores,
    "}",
    `const id = ${count} - 1;`,
  );
}

/** Writes code that tries the table's shortcut for small integers, and leaves -1 if that fails. */
export function writeDirectLookup(code: CodeWriter, key: LoadedValue, id: string): void {
  const direct = code.hoist("direct", "table.direct");
  const [low, ...upper] = keyWordsOf(code, key);
  const tests = [
    ...key.valid === "true" ? [] : [key.valid],
    ...upper.map((word) => `${word} === 0`),
    `${low} >>> 0 < ${code.hoist("reach", `${direct}.length`)}`,
  ];
  code.add(`${id} = ${tests.join(" && ")} ? (${direct}[${low}] - 1) | 0 : -1;`);
}

/** Writes code that hashes the keys, and names the hash. */
export function writeKeyHash(code: CodeWriter, keys: readonly LoadedValue[]): string {
  return defineHash(code, keys, keys.map((key) => keyWordsOf(code, key)));
}

function entryCode(code: CodeWriter, keys: readonly LoadedValue[], layout: KeyLayout): EntryCode {
  const entries = code.hoist("entries", "table.entries");
  const nulls = nullWords(code, keys, layout);
  const values = keys.map((key) =>
    keyWordsOf(code, layout.nullWords > 0 ? key : { ...key, valid: "true" })
  );
  const hash = defineHash(code, keys, values, nulls);
  const words = [...nulls, ...values.flat()];
  const at = code.name("at");
  const cell = (word: number): string => `${entries}[${at} + ${word + 1}]`;
  const tests = words.map((word, i) => `${cell(i)} === ${word}`);
  const stores = words.map((word, i) => `${cell(i)} = ${word};`);
  keys.forEach(({ type, value, start, end }, k) => {
    if (inlineForm(type) !== "bytes") return;
    // The third word of a long key is its place in the heap, so the bytes are compared instead.
    const [length, third] = [words[layout.starts[k] - 1], layout.starts[k] + 1];
    const isShort = `${length} <= ${INLINE_KEY_BYTES}`;
    const compare = code.bind("sameBytes", sameBytes);
    const same = `${compare}(table.heap, ${cell(third)}, ${value}, ${start}, ${length})`;
    const stored = `table.store(${value}, ${start}, ${end})`;
    const rest = `${tests[third]} && ${tests[third + 1]}`;
    tests[third] = `(${length} <= 4 || (${code.putOff ? rest : `${isShort} ? ${rest} : ${same}`}))`;
    tests[third + 1] = "";
    stores[third] = `${cell(third)} = ${isShort} ? ${words[third]} : ${stored};`;
  });
  const test = tests.filter(Boolean).join(" && ") || "true";
  return { at, hash, test, stores: [`${entries}[${at}] = ${hash};`, ...stores] };
}

function nullWords(code: CodeWriter, keys: readonly LoadedValue[], layout: KeyLayout): string[] {
  return Array.from({ length: layout.nullWords }, (_, word) => {
    const bits = keys.slice(word * 32, word * 32 + 32)
      .flatMap(({ valid }, bit) => valid === "true" ? [] : [`(${valid} ? 0 : ${1 << bit})`]);
    return bits.length === 0 ? "0" : code.define("nulls", bits.join(" | "));
  });
}
