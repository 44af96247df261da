import { quote } from "../../../support/mod.ts";
import { Fault } from "../lines/fault.ts";
import type { Scanner } from "./scanner.ts";

const encoder = new TextEncoder();
/** The files and pieces of a table have the same keys, again and again. */
const spellings = new Map<string, { words: Int32Array; length: number }>();
const MAX_KEPT_SPELLINGS = 4096;
const MAX_KEPT_BYTES = 128;

function spellingOf(name: string): { words: Int32Array; length: number } {
  const known = spellings.get(name);
  if (known) return known;
  const bytes = encoder.encode(`${JSON.stringify(name)}:`);
  const spelling = { words: new Int32Array((bytes.length >> 2) + 1), length: bytes.length };
  new Uint8Array(spelling.words.buffer).set(bytes);
  if (spellings.size === MAX_KEPT_SPELLINGS) spellings.clear();
  if (bytes.length <= MAX_KEPT_BYTES) spellings.set(name, spelling);
  return spelling;
}

/**
 * Numbers the keys of one kind of object. It remembers which key followed which, so that the usual
 * key costs a comparison of a few words, and no string is made.
 */
export class Keys {
  readonly names: string[] = [];
  /** The start of the value of the key that {@link read} found. */
  valueStart = 0;
  readonly #indexes = new Map<string, number>();
  /** `"name":` as words, the last of them padded with zeros. */
  readonly #spellings: Int32Array[] = [];
  readonly #lengths: number[] = [];
  /** By the previous key's index plus one. */
  readonly #followers: number[] = [0];
  /** The object in which each key was last seen. */
  readonly #seenIn: number[] = [];
  #object = 0;

  add(name: string): number {
    const index = this.names.push(name) - 1;
    const { words, length } = spellingOf(name);
    this.#indexes.set(name, index);
    this.#spellings.push(words);
    this.#lengths.push(length);
    this.#followers.push(index + 1);
    this.#seenIn.push(this.#object);
    return index;
  }

  /** Or -1. */
  indexOf(name: string): number {
    return this.#indexes.get(name) ?? -1;
  }

  startObject(): void {
    this.#object++;
  }

  /** Whether the current object has had the key. */
  wasSeen(index: number): boolean {
    return this.#seenIn[index] === this.#object;
  }

  /** The index of the key at `at`, or -1 with the unknown key as the scanner's last string. */
  read(scanner: Scanner, at: number, previous: number): number {
    let index = this.#followers[previous + 1];
    if (index < this.#lengths.length && this.#matches(scanner.view, at, index)) {
      this.valueStart = scanner.skipSpace(at + this.#lengths[index]);
    } else {
      index = this.#search(scanner, at, previous);
      if (index < 0) return -1;
    }
    if (this.#seenIn[index] === this.#object) throw this.#repeated(at, index);
    this.#seenIn[index] = this.#object;
    return index;
  }

  /** No spelling holds a line feed, so a comparison stops within the block's padding. */
  #matches(view: DataView, at: number, index: number): boolean {
    const words = this.#spellings[index];
    const last = words.length - 1;
    for (let i = 0; i < last; i++) if (view.getInt32(at + 4 * i, true) !== words[i]) return false;
    const mask = (1 << ((this.#lengths[index] & 3) << 3)) - 1;
    return (view.getInt32(at + 4 * last, true) & mask) === words[last];
  }

  #search(scanner: Scanner, at: number, previous: number): number {
    const count = this.#lengths.length;
    let index = -1;
    // Most often a few keys are merely left out.
    for (let near = previous + 1; index < 0 && near < Math.min(count, previous + 9); near++) {
      if (this.#matches(scanner.view, at, near)) index = near;
    }
    this.valueStart = scanner.readKey(at);
    if (index < 0) index = this.#indexes.get(scanner.text()) ?? -1;
    if (index >= 0) this.#followers[previous + 1] = index;
    return index;
  }

  #repeated(at: number, index: number): Fault {
    const key = quote(this.names[index]);
    return new Fault(
      at,
      `the key ${key} occurs twice in one object, and a row has room for one ` +
        "value. Remove one, or read the lines with readText and parse them in a function.",
    );
  }
}
