import { HeapArena } from "../../../../kernels/mod.ts";
import { checkChoice, checkCount } from "../../../../support/mod.ts";
import type { FormatWriter } from "../../../file_format.ts";
import { Output } from "../../printing/output.ts";
import { ChunkWriter, type Compression } from "./chunks.ts";
import { parquetSchema } from "./elements.ts";
import { type GroupNote, parquetFramer } from "./framing.ts";
import { shred } from "./shredding.ts";

const COMPRESSIONS: Compression[] = ["snappy", "zstd", "gzip", "brotli", "none"];
const DEFAULT_GROUP_ROWS = 1 << 17;

interface Settings {
  readonly compression: Compression;
  readonly rowGroupSize: number;
}

/** A chunk is a row group. */
export const writer: FormatWriter<Settings, GroupNote> = {
  options: ["compression", "rowGroupSize"],

  prepare(fields, { compression = "snappy", rowGroupSize = DEFAULT_GROUP_ROWS }) {
    parquetSchema(fields);
    const settings = {
      compression: checkChoice("The compression of writeParquet", compression, COMPRESSIONS),
      rowGroupSize: checkCount("rowGroupSize", rowGroupSize, 1),
    };
    return { settings, extension: ".parquet" };
  },

  groupRows: (settings) => settings.rowGroupSize,

  encoder(_fields, { compression }) {
    const output = new Output();
    return {
      add({ length, columns }) {
        const memory = new HeapArena();
        try {
          const chunkWriter = new ChunkWriter(output, compression, memory);
          output.at = 0;
          const chunks = columns.flatMap((column) => {
            memory.reset();
            return shred(column, memory).map((leaf) => chunkWriter.write(leaf));
          });
          return [{ bytes: output.bytes.subarray(0, output.at), note: { rows: length, chunks } }];
        } finally {
          memory.release();
        }
      },
      flush: () => [],
    };
  },

  framer: (fields, { compression }) => parquetFramer(fields, compression),
};
