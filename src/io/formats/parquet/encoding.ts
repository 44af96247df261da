import { encodeBatch, encodeSchema } from "../../../columns/apache/ipc_encoding.ts";
import type { Batch } from "../../../columns/mod.ts";
import { messageOf, WeftError } from "../../../support/mod.ts";
import type { Field } from "../../../types/mod.ts";
import { storedType, toStored } from "./stored_types.ts";
import type { ParquetSettings } from "./writer.ts";

const CODECS = {
  snappy: "SNAPPY",
  zstd: "ZSTD",
  gzip: "GZIP",
  brotli: "BROTLI",
  lz4: "LZ4_RAW",
  none: "UNCOMPRESSED",
} as const;

/** Gives a function that makes a Parquet file of one row group, or of none when it gets null. */
export async function groupEncoder(
  fields: readonly Field[],
  { compression }: ParquetSettings,
): Promise<(batch: Batch | null) => Uint8Array> {
  const wasm = await import("parquet-wasm/node").catch((cause) => {
    const advice = /Requires read access/.test(messageOf(cause))
      ? "Deno must be allowed to read its package. Run with --allow-read."
      : messageOf(cause);
    throw new WeftError("io", `Cannot load parquet-wasm, which writes Parquet: ${advice}`, {
      cause,
    });
  });
  const stored = fields.map(({ name, type }) => ({ name, type: storedType(type, name) }));
  const schema = encodeSchema(stored);
  return (batch) => {
    const columns = batch?.columns.map((column, i) => toStored(column, stored[i].type));
    const stream = batch && columns
      ? encodeBatch({ length: batch.length, columns }, "none", schema)
      : schema;
    try {
      // Each of these calls frees the object that it is given.
      const table = wasm.Table.fromIPCStream(stream);
      const properties = new wasm.WriterPropertiesBuilder()
        .setCompression(wasm.Compression[CODECS[compression]])
        .setStatisticsEnabled(wasm.EnabledStatistics.Chunk)
        .setMaxRowGroupSize(batch?.length || 1)
        .build();
      return wasm.writeParquet(table, properties);
    } catch (cause) {
      const message = `Cannot encode the rows as Parquet: ${messageOf(cause)}. Try writeIpc.`;
      throw new WeftError("io", message, { cause });
    }
  };
}
