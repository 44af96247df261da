import { decodeText } from "../../../columns/mod.ts";
import { quote } from "../../../support/mod.ts";
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  isDigit,
  isLineBreak,
  LF,
  MINUS,
  OPEN_BRACE,
  OPEN_BRACKET,
  PLUS,
  POINT,
  QUOTE,
  ZERO,
} from "../lines/ascii.ts";
import type { Block } from "../lines/block.ts";
import { Fault } from "../lines/fault.ts";
import { MAX_DEPTH } from "../lines/limits.ts";
import { firstHit, stringStops } from "../lines/word_search.ts";

const ESCAPES: Record<string, number> = {
  b: 8,
  f: 12,
  n: 10,
  r: 13,
  t: 9,
  '"': 34,
  "\\": 92,
  "/": 47,
};

/** The text ran out inside a record, which at the end of a sample is no fault of the file. */
export class EndOfText extends Fault {
  constructor(at: number) {
    super(at, "the record that starts here is never closed. The file may be truncated.");
  }
}

export function isSpace(byte: number): boolean {
  return byte === 32 || byte === 10 || byte === 13 || byte === 9;
}

/**
 * The grammar of JSON (RFC 8259), plus `NaN` and `Infinity` as Python writes them. Methods take a
 * position and give the one after what they read.
 */
export class Scanner {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly limit: number;
  /** Where the current record starts. */
  recordStart = 0;
  /** The last string's content is `start` to `end` of `source`, without escapes. */
  source: Uint8Array;
  start = 0;
  end = 0;
  /** Whether some string had half a surrogate pair, which UTF-8 cannot hold. */
  replacedSurrogate = false;
  /** The paths at which a value other than a string has become text for want of samples. */
  readonly unsampledPaths: string[] = [];
  #unescaped = new Uint8Array(0);

  constructor({ bytes, view, end }: Block) {
    this.source = this.bytes = bytes;
    this.view = view;
    this.limit = end;
  }

  skipSpace(at: number): number {
    const { bytes } = this;
    while (bytes[at] <= 32 && at < this.limit && isSpace(bytes[at])) at++;
    return at;
  }

  /** Passes the separator after an item, or else stops on `close`. */
  nextItem(at: number, close: number): number {
    at = this.skipSpace(at);
    if (this.bytes[at] === close) return at;
    if (this.bytes[at] !== COMMA) {
      throw this.unexpected(at, `"," or "${String.fromCharCode(close)}"`);
    }
    at = this.skipSpace(at + 1);
    if (this.bytes[at] === close) throw this.unexpected(at, "another item after the comma");
    return at;
  }

  /** Reads a key as the last string, and gives the start of its value. */
  readKey(at: number): number {
    if (this.bytes[at] !== QUOTE) throw this.unexpected(at, "a key in double quotes");
    at = this.skipSpace(this.readString(at));
    if (this.bytes[at] !== COLON) throw this.unexpected(at, '":"');
    return this.skipSpace(at + 1);
  }

  readString(open: number): number {
    const stop = this.#plainEnd(open + 1);
    if (this.bytes[stop] !== QUOTE) return this.#readEscaped(open);
    this.source = this.bytes;
    this.start = open + 1;
    this.end = stop;
    return stop + 1;
  }

  text(): string {
    return decodeText(this.source, this.start, this.end);
  }

  /** Passes the `[` or `{` at `at`, which has `depth` others around it. */
  enter(at: number, depth: number): number {
    if (depth < MAX_DEPTH) return this.skipSpace(at + 1);
    const message = `arrays and objects are nested deeper than the limit of ${MAX_DEPTH}. ` +
      "Read the lines with readText and parse them in a function.";
    throw new Fault(at, message, { code: "limit" });
  }

  /** Checks a value without keeping it. */
  skipValue(at: number, depth: number): number {
    const { bytes } = this;
    const first = bytes[at];
    if (first === QUOTE) return this.readString(at);
    if (first !== OPEN_BRACE && first !== OPEN_BRACKET) return this.skipScalar(at);
    const close = first === OPEN_BRACE ? CLOSE_BRACE : CLOSE_BRACKET;
    for (at = this.enter(at, depth); bytes[at] !== close; at = this.nextItem(at, close)) {
      at = this.skipValue(first === OPEN_BRACE ? this.readKey(at) : at, depth + 1);
    }
    return at + 1;
  }

  /** Checks a number, a boolean or null. */
  skipScalar(at: number): number {
    const { bytes } = this;
    const first = bytes[at];
    if (first === 110) return this.#word(at, "null");
    if (first === 116) return this.#word(at, "true");
    if (first === 102) return this.#word(at, "false");
    if (first === 78) return this.#word(at, "NaN");
    if (first === MINUS) at++;
    if (bytes[at] === 73) return this.#word(at, "Infinity");
    at = bytes[at] === ZERO ? at + 1 : this.#digits(at, first === MINUS ? "a digit" : "a value");
    if (bytes[at] === POINT) at = this.#digits(at + 1, "a digit");
    if ((bytes[at] | 32) !== 101) return at;
    return this.#digits(
      bytes[at + 1] === MINUS || bytes[at + 1] === PLUS ? at + 2 : at + 1,
      "a digit",
    );
  }

  unexpected(at: number, wanted: string): Fault {
    if (at >= this.limit) return new EndOfText(this.recordStart);
    const [found] = decodeText(this.bytes, at, at + 4);
    const advice = "Correct it; JSON has no comments, single quotes or commas after the last item.";
    const fault = `this is not valid JSON: expected ${wanted}, but found ${quote(found)}.`;
    return new Fault(at, `${fault} ${advice}`);
  }

  #digits(start: number, wanted: string): number {
    let at = start;
    while (isDigit(this.bytes[at])) at++;
    if (at === start) throw this.unexpected(at, wanted);
    return at;
  }

  #word(at: number, word: string): number {
    for (let i = 0; i < word.length; i++) {
      if (this.bytes[at + i] === word.charCodeAt(i)) continue;
      throw this.unexpected(at + i < this.limit ? at : at + i, "a value");
    }
    return at + word.length;
  }

  #plainEnd(at: number): number {
    for (;; at += 4) {
      const hits = stringStops(this.view.getInt32(at, true));
      if (hits !== 0) return at + firstHit(hits);
    }
  }

  #readEscaped(open: number): number {
    const { bytes } = this;
    let length = 0;
    for (let at = open + 1;;) {
      const stop = this.#plainEnd(at);
      const target = this.#reserve(length + stop - at + 8);
      while (at < stop) target[length++] = bytes[at++];
      if (bytes[at] === QUOTE) {
        target[length] = LF;
        this.source = target;
        this.start = 0;
        this.end = length;
        return at + 1;
      }
      if (bytes[at] !== BACKSLASH) {
        throw this.unexpected(
          at,
          isLineBreak(bytes[at]) ? "a closing quote" : "an escape such as \\t",
        );
      }
      if (bytes[at + 1] !== 117) {
        const byte = ESCAPES[String.fromCharCode(bytes[at + 1])];
        if (byte === undefined) throw this.unexpected(at + 1, 'one of " \\ / b f n r t u');
        target[length++] = byte;
        at += 2;
        continue;
      }
      let code = this.#hex(at + 2);
      at += 6;
      const pairs = code >> 10 === 0x36 && bytes[at] === BACKSLASH && bytes[at + 1] === 117 &&
        this.#hex(at + 2) >> 10 === 0x37;
      if (pairs) {
        code = 0x10000 + ((code & 0x3ff) << 10) + (this.#hex(at + 2) & 0x3ff);
        at += 6;
      } else if (code >> 11 === 0x1b) {
        this.replacedSurrogate = true;
        code = 0xfffd;
      }
      length = putCharacter(target, length, code);
    }
  }

  #hex(start: number): number {
    let code = 0;
    for (let at = start; at < start + 4; at++) {
      const letter = (this.bytes[at] | 32) - 87;
      const digit = isDigit(this.bytes[at]) ? this.bytes[at] - ZERO : letter >= 10 ? letter : 16;
      if (digit > 15) throw this.unexpected(at, "a hexadecimal digit");
      code = code * 16 + digit;
    }
    return code;
  }

  #reserve(sizeBytes: number): Uint8Array {
    if (sizeBytes > this.#unescaped.length) {
      const grown = new Uint8Array(sizeBytes * 2);
      grown.set(this.#unescaped);
      this.#unescaped = grown;
    }
    return this.#unescaped;
  }
}

/** Writes a code point as UTF-8 and gives the position after it. */
function putCharacter(target: Uint8Array, at: number, code: number): number {
  const more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  target[at++] = more === 0 ? code : (0xff80 >> more) | (code >> (6 * more));
  for (let i = more - 1; i >= 0; i--) target[at++] = 0x80 | ((code >> (6 * i)) & 0x3f);
  return at;
}
