import {
  encodeBatch,
  encodeFooter,
  encodeSchema,
  END_OF_STREAM,
} from "../../../columns/apache/ipc_encoding.ts";
import { FILE_HEADER_BYTES, FILE_MAGIC } from "../../../columns/apache/ipc_slots.ts";
import { checkChoice } from "../../../support/mod.ts";
import type { Chunk, FormatWriter } from "../../file_format.ts";
import { RowBuffer } from "../../row_buffer.ts";

const BATCH_ROWS = 1 << 16;
const BATCH_BYTES = 8 << 20;

interface Settings {
  readonly compression: "zstd" | "none";
  /** The streaming format, which has no magic and no footer. */
  readonly stream: boolean;
}

/** A chunk is a record batch message; its note is the size of that message's header. */
export const writer: FormatWriter<Settings, number> = {
  options: ["compression"],

  prepare(_fields, { compression = "none" }, fileName) {
    const settings = {
      compression: checkChoice("The compression of writeIpc", compression, ["none", "zstd"]),
      stream: /\.(arrows|stream)$/i.test(fileName ?? ""),
    };
    return { settings, extension: ".arrow" };
  },

  encoder(fields, { compression }) {
    const buffer = new RowBuffer(fields.map((field) => field.type));
    const flush = (): Chunk<number>[] => {
      if (buffer.rows === 0) return [];
      const { bytes, headerBytes } = encodeBatch(buffer.takeJoined(), compression);
      return [{ bytes, note: headerBytes }];
    };
    return {
      flush,
      add(batch) {
        buffer.add(batch);
        return buffer.rows >= BATCH_ROWS || buffer.sizeBytes >= BATCH_BYTES ? flush() : [];
      },
    };
  },

  framer(fields, { stream }) {
    const magic = new TextEncoder().encode(
      stream ? "" : FILE_MAGIC.padEnd(FILE_HEADER_BYTES, "\0"),
    );
    const header = join(magic, encodeSchema(fields));
    const blocks: number[] = [];
    let position = header.length;
    return {
      header: () => header,
      frame({ bytes, note: headerBytes = 0 }) {
        blocks.push(position, headerBytes, bytes.length - headerBytes);
        position += bytes.length;
        return [bytes];
      },
      footer: () => stream ? END_OF_STREAM : join(END_OF_STREAM, encodeFooter(fields, blocks)),
    };
  },
};

function join(first: Uint8Array, second: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(first.length + second.length);
  bytes.set(first);
  bytes.set(second, first.length);
  return bytes;
}
