import { checkOffset, SHORT_COPY_BYTES } from "../../columns/mod.ts";

const encoder = new TextEncoder();

/**
 * One row's text or binary result: `bytes` from `start` to `end`. It is either a view of an
 * argument or is written piece by piece, and lasts until the next row.
 */
export class ByteOutput {
  #own: Uint8Array = new Uint8Array(new ArrayBuffer(256));
  bytes: Uint8Array = this.#own;
  start = 0;
  end = 0;

  clear(): this {
    this.bytes = this.#own;
    this.start = this.end = 0;
    return this;
  }

  /** Makes the result a range of other bytes. Nothing may be written after it. */
  view(bytes: Uint8Array, start: number, end: number): void {
    this.bytes = bytes;
    this.start = start;
    this.end = end;
  }

  /** The array to write into, with room for `count` more bytes from `end` on. */
  reserve(count: number): Uint8Array {
    if (this.end + count > this.#own.length) {
      const needed = checkOffset(this.end + count);
      const grown = new Uint8Array(Math.max(needed, Math.min(2 * needed, 2 ** 31 - 1)));
      grown.set(this.#own);
      this.bytes = this.#own = grown;
    }
    return this.#own;
  }

  append(source: Uint8Array, start: number, end: number): void {
    const target = this.reserve(end - start);
    let at = this.end;
    this.end += end - start;
    if (end - start > SHORT_COPY_BYTES) target.set(source.subarray(start, end), at);
    else while (start < end) target[at++] = source[start++];
  }

  appendText(text: string): void {
    const target = this.reserve(text.length * 3);
    let done = 0;
    // A call of the encoder costs as much as this loop does for a short text.
    if (text.length <= SHORT_COPY_BYTES) {
      while (done < text.length && text.charCodeAt(done) < 0x80) {
        target[this.end++] = text.charCodeAt(done++);
      }
    }
    if (done === text.length) return;
    this.end += encoder.encodeInto(text.slice(done), target.subarray(this.end)).written;
  }
}
