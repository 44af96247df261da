import { decodeText } from "../../../columns/mod.ts";
import { afterLineBreak, CR, isLineBreak, LF, lineEnd, SPACE, TAB } from "../lines/ascii.ts";
import type { Block } from "../lines/block.ts";
import { Fault } from "../lines/fault.ts";

/** The bytes that give a CSV file its structure. Those not in use are `NO_BYTE`. */
export interface Dialect {
  readonly delimiter: number;
  readonly quote: number;
  /** Never the quote itself: a doubled quote always stands for one. */
  readonly escape: number;
  readonly comment: number;
  /** Whether spaces after a delimiter belong to it, as in `a, b, c`. */
  readonly spaced: boolean;
}

export class OpenQuote extends Fault {
  constructor(at: number) {
    super(
      at,
      "the quote that opens this cell is never closed. The file may be truncated; if its quotes " +
        "are ordinary characters, pass { quote: null }.",
    );
  }
}

export class TextAfterQuote extends Fault {
  constructor(at: number) {
    super(
      at,
      "text follows the quote that closes this cell. Close the cell, double each quote inside it, " +
        "or pass the escape character as escape. If quotes are ordinary characters, pass " +
        "{ quote: null }.",
    );
  }
}

/** Walks a block cell by cell. This is the whole grammar; the row kernels only add short cuts. */
export class Cursor {
  /** Where the next cell or row starts, or, after {@link readCell}, the byte that ends the cell. */
  at = 0;
  /** The last cell's content is `start` to `end` of `source`, without quotes and escapes. */
  source: Uint8Array;
  start = 0;
  end = 0;
  quoted = false;

  readonly #bytes: Uint8Array;
  readonly #limit: number;
  readonly #delimiter: number;
  readonly #quote: number;
  readonly #escape: number;
  readonly #comment: number;
  readonly #spaced: boolean;
  #unescaped = new Uint8Array(0);

  constructor({ bytes, end }: Block, dialect: Dialect) {
    this.source = this.#bytes = bytes;
    this.#limit = end;
    this.#delimiter = dialect.delimiter;
    this.#quote = dialect.quote;
    this.#escape = dialect.escape;
    this.#comment = dialect.comment;
    this.#spaced = dialect.spaced;
  }

  /** Moves past comments, and blank lines unless they are kept. False at the end of the block. */
  findRow(keepBlankLines: boolean): boolean {
    const bytes = this.#bytes;
    while (this.at < this.#limit) {
      let at = this.at;
      if (bytes[at] === this.#comment) at = lineEnd(bytes, at, this.#limit);
      else {
        while (this.#isPadding(bytes[at])) at++;
        if (keepBlankLines || !isLineBreak(bytes[at])) return true;
      }
      this.at = afterLineBreak(bytes, at);
    }
    return false;
  }

  readCell(): void {
    const bytes = this.source = this.#bytes;
    const delimiter = this.#delimiter;
    let at = this.start = this.at;
    while (bytes[at] === SPACE && delimiter !== SPACE) at++;
    this.quoted = bytes[at] === this.#quote;
    if (this.quoted) return this.#readQuoted(at);
    if (this.#spaced) this.start = at;
    for (let byte = bytes[at]; byte !== delimiter && byte !== LF && byte !== CR;) {
      byte = bytes[++at];
    }
    this.at = this.end = at;
  }

  /** Steps over what ends a cell. True if the row has another cell. */
  nextCell(): boolean {
    const more = this.#bytes[this.at] === this.#delimiter;
    this.at = more ? this.at + 1 : afterLineBreak(this.#bytes, this.at);
    return more;
  }

  /** Narrows the cell to leave out spaces, tabs and no-break spaces at both ends. */
  trim(): void {
    const { source } = this;
    let { start, end } = this;
    while (start < end) {
      if (source[start] === SPACE || source[start] === TAB) start++;
      else if (source[start] === 0xc2 && source[start + 1] === 0xa0) start += 2;
      else if (source[end - 1] === SPACE || source[end - 1] === TAB) end--;
      else if (source[end - 1] === 0xa0 && source[end - 2] === 0xc2) end -= 2;
      else break;
    }
    this.start = start;
    this.end = end;
  }

  text(): string {
    return decodeText(this.source, this.start, this.end);
  }

  #isPadding(byte: number): boolean {
    return (byte === SPACE || byte === TAB) && byte !== this.#delimiter;
  }

  #readQuoted(open: number): void {
    const bytes = this.#bytes;
    const [quote, escape, limit] = [this.#quote, this.#escape, this.#limit];
    let at = open + 1;
    let escaped = false;
    for (;; at++) {
      if (at >= limit) throw new OpenQuote(open);
      const byte = bytes[at];
      if (byte !== quote && byte !== escape) continue;
      if (bytes[at + 1] === quote || bytes[at + 1] === byte) {
        escaped = true;
        at++;
      } else if (byte === quote) break;
    }
    this.start = open + 1;
    this.end = at++;
    while (this.#isPadding(bytes[at])) at++;
    if (bytes[at] !== this.#delimiter && !isLineBreak(bytes[at])) throw new TextAfterQuote(open);
    this.at = at;
    if (escaped) this.#unescape();
  }

  #unescape(): void {
    const { source, end } = this;
    if (this.#unescaped.length <= end - this.start) {
      this.#unescaped = new Uint8Array((end - this.start) * 2);
    }
    const target = this.#unescaped;
    let length = 0;
    for (let at = this.start; at < end; at++) {
      const byte = source[at];
      const isPrefix = byte === this.#quote || byte === this.#escape;
      if (isPrefix && (source[at + 1] === this.#quote || source[at + 1] === byte)) at++;
      target[length++] = source[at];
    }
    target[length] = LF;
    this.source = target;
    this.start = 0;
    this.end = length;
  }
}
