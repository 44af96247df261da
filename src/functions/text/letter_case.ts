// Upper and lower case by Unicode's rules, which no locale changes.

import { decodeText } from "../../columns/mod.ts";
import { type FunctionDefinition, literal } from "../../expr/mod.ts";
import { STRING } from "../../types/mod.ts";
import { type ByteOutput, knownValue, onStored, onValues, TEXT } from "../makers/mod.ts";
import { codePointAt, skipForward } from "./utf8.ts";

const CASE_BIT = 32;
const LETTER_COUNT = 26;
const REMEMBERED_POINTS = 0x20000;
/** What is no letter or digit, and the places before a capital as in `fooBar` and `XMLHttp`. */
const WORD_BREAK =
  /[^\p{L}\p{M}\p{N}]+|(?=\p{Lu})(?<=\p{Ll}[\p{M}\p{N}]*)|(?=\p{Lu}\p{Ll})(?<=\p{Lu}\p{N}*)/u;

/**
 * Changes the letters past ASCII in place, and remembers each. It gives up on one that changes its
 * length, and on Σ, whose lower case depends on its neighbours.
 */
function wideLetterChanger(
  change: (text: string) => string,
): (bytes: Uint8Array, end: number) => boolean {
  const encoder = new TextEncoder();
  /** By code point, the new bytes in one word with the first lowest: 0 if not yet known, -1 to give up. */
  let known: Int32Array | undefined;
  return (bytes, end) => {
    known ??= new Int32Array(REMEMBERED_POINTS);
    for (let at = 0; at < end;) {
      while (at < end && bytes[at] < 0x80) at++;
      if (at === end) break;
      const point = codePointAt(bytes, at);
      const next = skipForward(bytes, at, end, 1);
      if (point >= REMEMBERED_POINTS) return false;
      if (known[point] === 0) {
        const letter = String.fromCodePoint(point);
        const changed = encoder.encode(change(letter));
        const fits = changed.length === next - at && (letter !== "Σ" || change(letter) === letter);
        known[point] = fits ? changed.reduceRight((word, byte) => (word << 8) | byte, 0) : -1;
      }
      if (known[point] === -1) return false;
      for (let word = known[point]; at < next; word >>= 8) bytes[at++] = word;
    }
    return true;
  };
}

/** `firstLetter` starts the ASCII letters that change, which need no decoding. */
function caseChange(
  name: string,
  firstLetter: string,
  change: (text: string) => string,
): FunctionDefinition {
  const first = firstLetter.charCodeAt(0);
  const changed = Uint8Array.from(
    { length: 256 },
    (_, byte) => byte >= first && byte < first + LETTER_COUNT ? byte ^ CASE_BIT : byte,
  );
  const changeWide = wideLetterChanger(change);
  return onStored(name, {
    takes: [TEXT],
    returns([input]) {
      const text = knownValue<string>(input);
      return text === undefined ? STRING : { replacement: literal(change(text), STRING) };
    },
    run(output: ByteOutput, bytes: Uint8Array, start: number, end: number) {
      const target = output.reserve(end - start);
      let bits = 0;
      for (let at = start; at < end; at++) {
        bits |= bytes[at];
        target[at - start] = changed[bytes[at]];
      }
      if (bits < 0x80 || changeWide(target, end - start)) output.end = end - start;
      else output.appendText(change(decodeText(bytes, start, end)));
    },
  });
}

const toLower = (text: string): string => text.toLowerCase();
const toUpper = (text: string): string => text.toUpperCase();

export const lower = caseChange("lower", "A", toLower);
export const upper = caseChange("upper", "a", toUpper);

function capitalized(text: string): string {
  const [first = ""] = text;
  return first.toUpperCase() + text.slice(first.length).toLowerCase();
}

export const capitalize = onValues("capitalize", {
  takes: [TEXT],
  returns: STRING,
  run: capitalized,
});

/** Finds the words of a phrase or an identifier, and joins them anew. */
function wordStyle(
  name: string,
  separator: string,
  style: (word: string, index: number) => string,
): FunctionDefinition {
  const run = (text: string): string =>
    text.split(WORD_BREAK).filter(Boolean).map(style).join(separator);
  return onValues(name, { takes: [TEXT], returns: STRING, run });
}

export const toCamelCase = wordStyle(
  "toCamelCase",
  "",
  (word, index) => index === 0 ? toLower(word) : capitalized(word),
);
export const toUpperCamelCase = wordStyle("toUpperCamelCase", "", capitalized);
export const toSnakeCase = wordStyle("toSnakeCase", "_", toLower);
export const toUpperSnakeCase = wordStyle("toUpperSnakeCase", "_", toUpper);
export const toKebabCase = wordStyle("toKebabCase", "-", toLower);
export const toUpperKebabCase = wordStyle("toUpperKebabCase", "-", toUpper);
export const toTitleCase = wordStyle("toTitleCase", " ", capitalized);
