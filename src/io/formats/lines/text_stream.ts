import { decompress, type StreamCompression } from "../../../host/compression.ts";
import { messageOf, WeftError } from "../../../support/mod.ts";
import type { ByteReader } from "../../byte_reader.ts";

/** How a file's bytes become UTF-8. Positions in its text count bytes of that UTF-8. */
export interface Decoding {
  readonly compression: StreamCompression | null;
  /** A name that `TextDecoder` knows. A byte-order mark stays in the text, as U+FEFF. */
  readonly encoding: string;
}

/** A file's text, read once from some position on. */
export interface TextStream {
  /** Fills `target` and gives the count, which is less only at the end. */
  read(target: Uint8Array): Promise<number>;
  close(): Promise<void>;
}

const RAW_CHUNK_BYTES = 1 << 20;
const encoder = new TextEncoder();

/** Whether a position in the text is the same position in the file. */
export function isSeekable({ compression, encoding }: Decoding): boolean {
  return compression === null && encoding === "utf-8";
}

export function openText(file: ByteReader, decoding: Decoding, start = 0): TextStream {
  if (isSeekable(decoding)) {
    return {
      async read(target) {
        const count = await file.readInto(target, start);
        start += count;
        return count;
      },
      close: () => Promise.resolve(),
    };
  }
  let chunks = rawChunks(file);
  if (decoding.compression) chunks = unpacked(chunks, decoding.compression, file.label);
  if (decoding.encoding !== "utf-8") chunks = transcoded(chunks, decoding.encoding, file.label);
  let held: Uint8Array = new Uint8Array(0);
  return {
    async read(target) {
      let count = 0;
      while (count < target.length) {
        if (held.length === 0) {
          const next = await chunks.next();
          if (next.done) break;
          held = next.value.subarray(start);
          start -= next.value.length - held.length;
        }
        const part = held.subarray(0, target.length - count);
        target.set(part, count);
        count += part.length;
        held = held.subarray(part.length);
      }
      return count;
    },
    close: async () => void await chunks.return(undefined),
  };
}

async function* rawChunks(file: ByteReader): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < file.sizeBytes; at += RAW_CHUNK_BYTES) {
    yield await file.slice(at, at + RAW_CHUNK_BYTES);
  }
}

async function* unpacked(
  chunks: AsyncIterable<Uint8Array>,
  compression: StreamCompression,
  label: string,
): AsyncGenerator<Uint8Array> {
  try {
    yield* decompress(chunks, compression);
  } catch (cause) {
    if (cause instanceof WeftError || (cause as Error).name === "AbortError") throw cause;
    throw new WeftError(
      "parse",
      `${label} is a truncated or damaged ${compression} file (${messageOf(cause)}). ` +
        "Get a complete copy of it.",
      { cause },
    );
  }
}

async function* transcoded(
  chunks: AsyncIterable<Uint8Array>,
  encoding: string,
  label: string,
): AsyncGenerator<Uint8Array> {
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  const convert = (chunk?: Uint8Array): Uint8Array => {
    try {
      return encoder.encode(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch (cause) {
      throw new WeftError(
        "parse",
        `${label} is not valid ${encoding}, or ends in the middle of a character. ` +
          "If it has another encoding, name that in the encoding option.",
        { cause },
      );
    }
  };
  for await (const chunk of chunks) yield convert(chunk);
  yield convert();
}
