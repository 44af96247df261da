import { writeWhole } from "../columns/mod.ts";
import { addGuarded, inlineForm } from "../expr/mod.ts";
import type { CodeWriter } from "./code_writer.ts";
import type { LoadedValue } from "./column_access.ts";
import {
  firstSlot,
  hashBytes,
  INLINE_KEY_BYTES,
  type KeyLayout,
  keyWords,
  mixHash,
  sameBytes,
  wordAt,
} from "./key_layout.ts";

// One thread runs one loop at a time, so all loops can share these.
const scratchWords = new Int32Array(4);
const scratchFloat = new Float64Array(scratchWords.buffer);

/**
 * Writes code that looks the keys up in `table`, a `KeyTable`, and assigns their number to `id`.
 * A missing key is added if `inserts` is set, and else gives -1. The caller has made room.
 */
export function writeKeyLookup(
  code: CodeWriter,
  keys: readonly LoadedValue[],
  { layout, id, inserts }: { layout: KeyLayout; id: string; inserts: boolean },
): void {
  const [slots, entries, shift] = ["slots", "entries", "shift"].map((part) =>
    code.hoist(part, `table.${part}`)
  );
  const mask = code.hoist("mask", `${slots}.length - 1`);
  const nullable = (key: LoadedValue): LoadedValue =>
    layout.nullWords > 0 ? key : { ...key, valid: "true" };
  const words = [
    ...nullWords(code, keys, layout),
    ...keys.flatMap((key) => keyWordsOf(code, nullable(key))),
  ];
  const hash = defineHash(code, words);

  const at = code.name("at");
  const tests = words.map((word, i) => `${entries}[${at} + ${i + 1}] === ${word}`);
  const stores = words.map((word, i) => `${entries}[${at} + ${i + 1}] = ${word};`);
  keys.forEach(({ type, value, start, end }, k) => {
    if (inlineForm(type) !== "bytes") return;
    // The third word of a long key is its place in the heap, so the bytes are compared instead.
    const first = layout.starts[k] - 1;
    const [length, place] = [words[first], `${entries}[${at} + ${first + 3}]`];
    const same = `${
      code.bind("sameBytes", sameBytes)
    }(table.heap, ${place}, ${value}, ${start}, ${length})`;
    tests[first + 2] = `(${length} <= ${INLINE_KEY_BYTES} ? ${tests[first + 2]} : ${same})`;
    stores[first + 2] = `${place} = ${length} <= ${INLINE_KEY_BYTES} ? ${
      words[first + 2]
    } : table.store(${value}, ${start}, ${end});`;
  });

  const slot = code.name("slot");
  code.add(
    `for (let ${slot} = ${
      code.bind("firstSlot", firstSlot)
    }(${hash}, ${shift}); ; ${slot} = (${slot} + 1) & ${mask}) {`,
    `${id} = ${slots}[${slot}] - 1;`,
  );
  if (inserts) {
    code.add(`if (${id} < 0) {`, `${id} = table.count++;`, `${slots}[${slot}] = ${id} + 1;`);
    code.add(
      `const ${at} = ${id} * ${layout.stride};`,
      `${entries}[${at}] = ${hash};`,
      ...stores,
      "break;",
      "}",
    );
  } else code.add(`if (${id} < 0) break;`);
  code.add(
    `const ${at} = ${id} * ${layout.stride};`,
    `if (${tests.join(" && ") || "true"}) break;`,
    "}",
  );
}

/** Writes code that hashes the keys, and names the hash. */
export function writeKeyHash(code: CodeWriter, keys: readonly LoadedValue[]): string {
  return defineHash(code, keys.flatMap((key) => keyWordsOf(code, key)));
}

function defineHash(code: CodeWriter, words: readonly string[]): string {
  const mix = code.bind("mixHash", mixHash);
  return code.define("hash", words.reduce((hash, word) => `${mix}(${hash}, ${word})`, "0"));
}

function nullWords(code: CodeWriter, keys: readonly LoadedValue[], layout: KeyLayout): string[] {
  return Array.from({ length: layout.nullWords }, (_, word) => {
    const bits = keys.slice(word * 32, word * 32 + 32)
      .flatMap(({ valid }, bit) => valid === "true" ? [] : [`(${valid} ? 0 : ${1 << bit})`]);
    return bits.length === 0 ? "0" : code.define("nulls", bits.join(" | "));
  });
}

/** The key as words that are equal exactly when the values are. A null is all zeros. */
export function keyWordsOf(code: CodeWriter, key: LoadedValue): string[] {
  const names = Array.from({ length: keyWords(key.type) }, () => code.name("key"));
  const assign = (sources: readonly string[]): void =>
    code.add(...sources.map((source, i) => `${names[i]} = ${source};`));
  const fromScratch = (): string[] =>
    names.map((_, i) => `${code.hoist("scratch", code.bind("words", scratchWords))}[${i}]`);
  const { value, start, end } = key;
  code.add(`let ${names.map((name) => `${name} = 0`).join(", ")};`);
  addGuarded(code, key.valid, () => {
    switch (inlineForm(key.type)) {
      case "bytes": {
        const word = (offset: number): string =>
          `${code.bind("wordAt", wordAt)}(${value}, ${start} + ${offset}, ${end})`;
        code.add(`if (${end} - ${start} <= ${INLINE_KEY_BYTES}) {`);
        assign([`${end} - ${start}`, word(0), word(4), word(8)]);
        code.add("} else {");
        assign([
          `${end} - ${start}`,
          `${code.bind("hashBytes", hashBytes)}(${value}, ${start}, ${end})`,
        ]);
        return code.add("}");
      }
      case "float":
        // Every NaN gets one pattern, and adding zero turns -0 into 0.
        code.add(`${code.hoist("scratch", code.bind("float", scratchFloat))}[0] = ${value} + 0;`);
        return assign(
          fromScratch().map((word, i) =>
            `${value} === ${value} ? ${word} : ${i === 0 ? 0 : 0x7ff80000}`
          ),
        );
      case "wide":
        if (key.words) return assign(key.words);
        code.add(
          `${code.bind("writeWhole", writeWhole)}(${
            code.bind("words", scratchWords)
          }, 0, ${names.length}, ${value});`,
        );
        return assign(fromScratch());
      case "bool":
        return assign([`${value} ? 1 : 0`]);
      default:
        return assign([`${value} | 0`]);
    }
  });
  return names;
}
