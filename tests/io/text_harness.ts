// Drives one format directly, so that a test can choose where a file is cut.
import { Buffer } from "node:buffer";
import { Arena, buildColumn, readValues } from "../../src/columns/mod.ts";
import { openFile } from "../../src/io/stores/mod.ts";
import { holdBytes } from "../../src/io/stores/spool.ts";
import { resolveSchemaOption, resolveType, typeName } from "../../src/types/mod.ts";

export function bytesOf(input) {
  return typeof input === "string" ? new TextEncoder().encode(input) : new Uint8Array(input);
}

export function joinBytes(...parts) {
  return new Uint8Array(Buffer.concat(parts.map(bytesOf)));
}

/** Reads a file's content. `pieceBytes`, `batchSize`, `select` and `fileCount` steer the harness. */
export async function readWith(format, input, settings = {}) {
  const { pieceBytes, batchSize = 1000, select, fileCount = 1, schema, ...options } = settings;
  const file = await openFile(holdBytes([bytesOf(input)], "data"), {});
  const warnings = [];
  const warn = (message) => warnings.push(message);
  const given = resolveSchemaOption(schema);
  const found = await format.inspect(file, { options, types: given, fileCount, warn });
  const layout = structuredClone({ ...found.layout, ...(pieceBytes && { pieceBytes }) });
  const fields = select?.map((name) => found.fields.find((f) => f.name === name)) ?? found.fields;
  const request = { fields, filters: [], limit: null };
  const context = { batchSize, memory: new Arena(), signal: new AbortController().signal, warn };
  const rows = [];
  let pieces = 0;
  for await (const piece of format.splits(file, layout, request, context)) {
    pieces++;
    for await (const batch of format.read(file, layout, structuredClone(piece), request, context)) {
      const columns = batch.columns.map((column) => readValues(column));
      for (let row = 0; row < batch.length; row++) rows.push(columns.map((values) => values[row]));
    }
  }
  const [names, types] = [fields.map(({ name }) => name), fields.map(({ type }) => typeName(type))];
  return { names, types, rows, warnings, pieces };
}

/** The bytes of a file with the given `[name, type, values]` columns. */
export async function writeWith(format, columns, options = {}, fileName = null) {
  const fields = columns.map(([name, type]) => ({ name, type: resolveType(type) }));
  const writer = await format.loadWriter();
  const { settings } = writer.prepare(fields, options, fileName);
  const encoder = await writer.encoder(fields, structuredClone(settings));
  const framer = await writer.framer(fields, settings);
  const length = columns[0][2].length;
  const parts = [framer.header()];
  // Two chunks, so that what stands between chunks is tested too.
  for (const [start, end] of [[0, length >> 1], [length >> 1, length]]) {
    const built = fields.map(({ type }, i) => buildColumn(type, columns[i][2].slice(start, end)));
    const chunks = [...encoder.add({ length: end - start, columns: built }), ...encoder.flush()];
    parts.push(...chunks.flatMap((chunk) => framer.frame(chunk)).map(bytesOf));
  }
  return joinBytes(...parts, framer.footer());
}
