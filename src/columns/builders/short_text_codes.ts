// Numbers short ASCII texts, such as the labels and codes that functions often return.
//
// A text's 7-bit characters are shifted into three 32-bit words, behind a 1 that marks its length.
// Those words are the key of an open-addressing table. That is several times as fast as a `Map`,
// and keeps no string alive, where a short slice might hold on to a long parent.

import type { Type } from "../../types/mod.ts";
import { type Column, makeColumn } from "../column.ts";

const MAX_LENGTH = 13;
/** With more texts than this the table leaves the cache, and they may never repeat at all. */
const MAX_ENTRIES = 1 << 12;
const SLOT_BITS = 13;
/** A slot is a key's three words and its code plus one. */
const SLOT_WORDS = 4;
const TABLE_WORDS = SLOT_WORDS << SLOT_BITS;

export class ShortTextCodes {
  readonly #type: Type;
  readonly #table = new Int32Array(TABLE_WORDS);
  readonly #offsets = new Int32Array(MAX_ENTRIES + 1);
  readonly #bytes = new Uint8Array(MAX_ENTRIES * MAX_LENGTH);
  #count = 0;
  #entries: Column | null = null;

  constructor(type: Type) {
    this.#type = type;
    // A null needs a code too.
    this.codeOf("");
  }

  /** The texts by their codes. It is the same object until one is added, and is never overwritten. */
  get entries(): Column {
    const offsets = this.#offsets.subarray(0, this.#count + 1);
    const values = this.#bytes.subarray(0, offsets[this.#count]);
    return this.#entries ??= makeColumn(this.#type, this.#count, { offsets, values });
  }

  /** The text's code, or -1 if it is too long, is not ASCII, or finds the table full. */
  codeOf(text: string): number {
    const { length } = text;
    if (length > MAX_LENGTH) return -1;
    let low = 1, middle = 0, high = 0;
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      if (unit > 127) return -1;
      high = high << 7 | middle >>> 25;
      middle = middle << 7 | low >>> 25;
      low = low << 7 | unit;
    }
    const table = this.#table;
    const mixed = low ^ Math.imul(middle ^ Math.imul(high, 0x2c1b3c6d), 0x297a2d39);
    let at = (Math.imul(mixed, -0x61c88647) >>> (32 - SLOT_BITS)) * SLOT_WORDS;
    for (; table[at + 3] !== 0; at = (at + SLOT_WORDS) & (TABLE_WORDS - 1)) {
      if (table[at] === low && table[at + 1] === middle && table[at + 2] === high) {
        return table[at + 3] - 1;
      }
    }
    return this.#add(text, at, [low, middle, high]);
  }

  #add(text: string, at: number, key: readonly number[]): number {
    if (this.#count === MAX_ENTRIES) return -1;
    const code = this.#count++, start = this.#offsets[code];
    for (let i = 0; i < text.length; i++) this.#bytes[start + i] = text.charCodeAt(i);
    this.#offsets[code + 1] = start + text.length;
    this.#table.set(key, at);
    this.#table[at + 3] = code + 1;
    this.#entries = null;
    return code;
  }
}
