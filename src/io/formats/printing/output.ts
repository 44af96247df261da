import { checkOffset } from "../../../columns/mod.ts";
import { viewOf } from "../lines/ascii.ts";

/** No number, date or boolean takes more bytes than this, with quotes and a separator. */
export const FIXED_VALUE_BYTES = 48;

const encoder = new TextEncoder();

/** A buffer that text is printed into. Printers reserve room first and then write unchecked. */
export class Output {
  bytes: Uint8Array = new Uint8Array(1024);
  view: DataView = viewOf(this.bytes);
  at = 0;

  /** Makes room for `sizeBytes` after `at`, and for one more value of fixed size after those. */
  reserve(sizeBytes: number): void {
    if (this.at + sizeBytes + 2 * FIXED_VALUE_BYTES > this.bytes.length) this.#grow(sizeBytes);
  }

  byte(byte: number): void {
    this.bytes[this.at++] = byte;
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.at);
    this.at += bytes.length;
  }

  text(text: string): void {
    this.reserve(text.length * 3);
    this.at += encoder.encodeInto(text, this.bytes.subarray(this.at)).written;
  }

  #grow(sizeBytes: number): void {
    const needed = checkOffset(this.at + sizeBytes + 2 * FIXED_VALUE_BYTES);
    const grown = new Uint8Array(Math.max(needed, Math.min(2 ** 31 - 1, this.bytes.length * 2)));
    grown.set(this.bytes.subarray(0, this.at));
    this.bytes = grown;
    this.view = viewOf(grown);
  }
}

/** Copies text that is known to be short ASCII, and gives the position after it. */
export function putAscii(bytes: Uint8Array, at: number, text: string): number {
  for (let i = 0; i < text.length; i++) bytes[at + i] = text.charCodeAt(i);
  return at + text.length;
}
