import { checkChoice, checkCount } from "../../../support/mod.ts";
import type { FormatWriter } from "../../file_format.ts";
import { storedType } from "./stored_types.ts";

const COMPRESSIONS = ["snappy", "zstd", "gzip", "brotli", "lz4", "none"] as const;
const DEFAULT_GROUP_ROWS = 1 << 17;

export interface ParquetSettings {
  readonly compression: typeof COMPRESSIONS[number];
  readonly rowGroupSize: number;
}

/** Each chunk is a whole file of one row group. The framer joins them under one footer. */
export const writer: FormatWriter<ParquetSettings> = {
  options: ["compression", "rowGroupSize"],

  prepare(fields, { compression = "snappy", rowGroupSize = DEFAULT_GROUP_ROWS }) {
    for (const { name, type } of fields) storedType(type, name);
    const settings = {
      compression: checkChoice("The compression of writeParquet", compression, COMPRESSIONS),
      rowGroupSize: checkCount("rowGroupSize", rowGroupSize, 1),
    };
    return { settings, extension: ".parquet" };
  },

  groupRows: (settings) => settings.rowGroupSize,

  async encoder(fields, settings) {
    const encode = await (await import("./encoding.ts")).groupEncoder(fields, settings);
    return { add: (batch) => [{ bytes: encode(batch) }], flush: () => [] };
  },

  async framer(fields, settings) {
    const encode = await (await import("./encoding.ts")).groupEncoder(fields, settings);
    return (await import("./framing.ts")).parquetFramer(fields, encode(null));
  },
};
