// A key as 32-bit words that are equal exactly when the values are, and the hash of those words.

import { writeWhole } from "../columns/mod.ts";
import { addGuarded, inlineForm } from "../expr/mod.ts";
import type { CodeWriter } from "./code_writer.ts";
import type { LoadedValue } from "./column_access.ts";
import { hashBytes, INLINE_KEY_BYTES, keyWords, MIX_FACTOR, wordAt } from "./key_layout.ts";

// One thread runs one loop at a time, so all loops can share these.
const scratchWords = new Int32Array(4);
const scratchFloat = new Float64Array(scratchWords.buffer);

/** At `length + 8 - 4 * word`, the bits of that word which a key of that length fills. */
const MASKS = Int32Array.from(
  { length: INLINE_KEY_BYTES + 9 },
  (_, at) => at >= 12 ? -1 : (1 << 8 * Math.max(0, at - 8)) - 1,
);

/** Sets a key's words, from number `first` on. */
type Assign = (sources: readonly string[], first?: number) => void;

/** A null is all zeros. */
export function keyWordsOf(code: CodeWriter, key: LoadedValue): string[] {
  const form = inlineForm(key.type);
  if (key.valid === "true" && key.words) return [...key.words];
  const names = Array.from({ length: keyWords(key.type) }, () => code.name("key"));
  const assign: Assign = (sources, first = 0) =>
    code.add(...sources.map((source, i) => `${names[first + i]} = ${source};`));
  const scratch = (): string => code.hoist("scratch", code.bind("words", scratchWords));
  const { value } = key;
  code.add(`let ${names.map((name) => `${name} = 0`).join(", ")};`);
  addGuarded(code, key.valid, () => {
    switch (form) {
      case "bytes":
        return assignBytes(code, key, assign);
      case "float": {
        // Every NaN gets one pattern, and adding zero turns -0 into 0.
        const words = scratch();
        code.add(`${code.hoist("scratch", code.bind("float", scratchFloat))}[0] = ${value} + 0;`);
        return assign(
          [0, 0x7ff80000].map((nan, i) => `${value} === ${value} ? ${words}[${i}] : ${nan}`),
        );
      }
      case "wide": {
        if (key.words) return assign(key.words);
        const words = scratch();
        code.add(`${code.bind("writeWhole", writeWhole)}(${words}, 0, ${names.length}, ${value});`);
        return assign(names.map((_, i) => `${words}[${i}]`));
      }
      case "bool":
        return assign([`${value} ? 1 : 0`]);
      default:
        return assign([`${value} | 0`]);
    }
  });
  return names;
}

/** Names the hash of some keys, given each one's words. `nulls` mark which of them are null. */
export function defineHash(
  code: CodeWriter,
  keys: readonly LoadedValue[],
  words: readonly (readonly string[])[],
  nulls: readonly string[] = [],
): string {
  const hash = code.name("hash");
  const mix = (word: string): void =>
    code.add(
      `${hash} = Math.imul(${hash} ^ ${word}, ${MIX_FACTOR});`,
      `${hash} ^= ${hash} >>> 15;`,
    );
  code.add(`let ${hash} = ${nulls.join(" ^ ") || 0};`);
  keys.forEach(({ type }, k) => {
    if (inlineForm(type) !== "bytes") return words[k].forEach(mix);
    const [length, first, ...rest] = words[k];
    mix(`${first} ^ (${length} << 27)`);
    addGuarded(code, `${length} > 4`, () => rest.forEach(mix));
  });
  return hash;
}

function assignBytes(
  code: CodeWriter,
  { value, start, end }: LoadedValue,
  assign: Assign,
): void {
  const length = code.define("length", `${end} - ${start}`);
  const { putOff } = code;
  code.add(`if (${length} > ${INLINE_KEY_BYTES}) {`);
  if (putOff) code.add(putOff);
  else assign([length, `${code.bind("hashBytes", hashBytes)}(${value}, ${start}, ${end})`]);
  if (code.isHoisted(value)) {
    // Four aligned words hold the key wherever it starts, and take less time than twelve bytes.
    const around = code.hoist("words", `${code.bind("wordsAround", wordsAround)}(${value})`);
    const offset = code.hoist("offset", `${value}.byteOffset | 0`);
    const limit = code.hoist("limit", `(${around}.length * 4 - 16 - ${value}.byteOffset) | 0`);
    const masks = code.hoist("masks", code.bind("masks", MASKS));
    code.add(`} else if (${start} <= ${limit}) {`);
    const at = code.define("at", `(${offset} + ${start}) | 0`);
    const shift = code.define("shift", `(${at} & 3) << 3`);
    const words = [0, 1].map((i) => code.define("word", `${around}[(${at} >> 2) + ${i}]`));
    const part = (i: number): string => {
      const joined = `(${words[i]} >>> ${shift}) | (${words[i + 1]} << 1 << (31 - ${shift}))`;
      return `(${joined}) & ${masks}[${length} + ${8 - 4 * i}]`;
    };
    assign([length, part(0)]);
    code.add(`if (${length} > 4) {`);
    words.push(...[2, 3].map((i) => code.define("word", `${around}[(${at} >> 2) + ${i}]`)));
    assign([part(1), part(2)], 2);
    code.add("}");
  }
  code.add("} else {");
  // Only the last rows are so near the buffer's end, so no row overtakes one of its own group.
  if (putOff && code.isHoisted(value)) return code.add(putOff, "}");
  const read = code.bind("wordAt", wordAt);
  assign([length, ...[0, 4, 8].map((at) => `${read}(${value}, ${start} + ${at}, ${end})`)]);
  code.add("}");
}

/** The bytes' whole buffer as words, as far as 32-bit arithmetic can address it. */
function wordsAround({ buffer }: Uint8Array): Int32Array {
  return new Int32Array(buffer, 0, buffer.byteLength < 2 ** 31 ? buffer.byteLength >> 2 : 0);
}
