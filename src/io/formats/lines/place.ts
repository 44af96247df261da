import { WeftError } from "../../../support/mod.ts";
import type { ByteReader } from "../../byte_reader.ts";
import { CR, LF } from "./ascii.ts";
import { markBytes } from "./encodings.ts";
import { Fault } from "./fault.ts";
import { type Decoding, openText } from "./text_stream.ts";

const COUNT_CHUNK_BYTES = 1 << 20;

/** `previous` is the byte before it. */
export type Place = Record<"line" | "column" | "previous", number>;

/**
 * Turns a {@link Fault} into an error with file, line and column; other errors pass unchanged. No
 * thread knows how many lines precede its piece, so they are counted here, when one is needed.
 */
export async function placed(
  error: unknown,
  file: ByteReader,
  decoding: Decoding,
): Promise<unknown> {
  if (!(error instanceof Fault)) return error;
  const place = await placeOf(error.at, file, decoding);
  const where = `${file.label}, line ${place.line}, column ${error.column ?? place.column}`;
  return new WeftError(error.code, `${where}: ${error.message}`);
}

/** The place of a position in a file's text. */
export async function placeOf(
  position: number,
  file: ByteReader,
  decoding: Decoding,
): Promise<Place> {
  const place = { line: 1, column: 1, previous: 0 };
  const text = openText(file, decoding);
  try {
    const buffer = new Uint8Array(Math.min(COUNT_CHUNK_BYTES, position));
    for (let at = 0; at < position; at += buffer.length) {
      const count = await text.read(buffer.subarray(0, position - at));
      advance(place, buffer.subarray(at === 0 ? markBytes(buffer) : 0, count));
    }
  } finally {
    await text.close();
  }
  return place;
}

/** Moves a place past some text. */
export function advance(place: Place, bytes: Uint8Array): void {
  let { line, column, previous } = place;
  for (let i = 0; i < bytes.length; i++) {
    const byte = bytes[i];
    if (byte === LF || byte === CR) {
      if (byte === CR || previous !== CR) line++;
      column = 1;
    } else if ((byte & 0xc0) !== 0x80) column++;
    previous = byte;
  }
  Object.assign(place, { line, column, previous });
}
