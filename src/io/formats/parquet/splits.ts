import { refuseUnreadable } from "../../../columns/apache/table_limits.ts";
import { WeftError } from "../../../support/mod.ts";
import type { Type } from "../../../types/mod.ts";
import type { ByteReader } from "../../byte_reader.ts";
import { damagedFile } from "../../file_errors.ts";
import type { FileRequest } from "../../file_format.ts";
import { mayMatch, type ValueRange } from "../../pruning.ts";
import type { Chunk } from "./chunk_bytes.ts";
import { CHUNK, CHUNK_METADATA, FILE, MAGIC, readFooter, ROW_GROUP } from "./footer.ts";
import { leavesOf, type Node, PHYSICAL } from "./nodes.ts";
import type { RowGroup } from "./row_group.ts";
import { readColumns } from "./schema.ts";
import { chunkRange } from "./statistics.ts";
import { required, type Struct } from "./thrift.ts";

/** Old versions of parquet-mr left a dictionary page's header out of a chunk's size. */
const FORGOTTEN_HEADER_BYTES = 100;

/** A split for each row group that the filters do not rule out. */
export async function splitRowGroups(file: ByteReader, request: FileRequest): Promise<RowGroup[]> {
  try {
    const footer = await readFooter(file);
    const byName = new Map(readColumns(footer).map((column) => [column.field.name, column]));
    const columns = request.fields.map(({ name, type }) => {
      const { field, node } = byName.get(name)!;
      refuseUnreadable(field, file.label);
      return { name, node: readingAs(node!, type) };
    });
    const leaves = columns.flatMap(({ node }) => leavesOf(node));
    const orders = footer.structs(FILE.orders);
    return footer.structs(FILE.rowGroups).flatMap((group, number) => {
      const chunkAt = (index: number): Struct =>
        metadataOf(required(group.structs(ROW_GROUP.chunks)[index]), file.label);
      const rangeOf = (name: string): ValueRange | null => {
        const node = byName.get(name)?.node;
        if (node?.kind !== "leaf") return null;
        return chunkRange(node, chunkAt(node.index), orders[node.index]);
      };
      const rows = group.count(ROW_GROUP.rows);
      if (rows > 2 ** 40) throw new Error("a row group has an impossible number of rows");
      if (rows === 0 || !mayMatch(request.filters, rangeOf)) return [];
      const chunks = new Map(leaves.map(({ index }) => [index, locate(chunkAt(index), file)]));
      return [{ number, rows, columns, chunks, estimatedRows: columns.length > 0 ? rows : 0 }];
    });
  } catch (error) {
    throw damagedFile(file.label, error);
  }
}

/** Two types are read straight, since reading as the file's type and casting could fail. */
function readingAs(node: Node, type: Type): Node {
  if (node.kind !== "leaf") return node;
  const isBytes = node.type.kind === "string" && type.kind === "binary";
  const isInt96 = node.physical === PHYSICAL.int96 && type.kind === "timestamp";
  return isBytes || isInt96 ? { ...node, type } : node;
}

function metadataOf(chunk: Struct, label: string): Struct {
  const reason = chunk.values[CHUNK.crypto] !== undefined
    ? "has encrypted columns, which Weft cannot read. Decrypt it first."
    : chunk.text(CHUNK.path)
    ? "only lists the row groups of other files. Read those files, or their folder."
    : null;
  if (reason) throw new WeftError("parse", `${label} ${reason}`);
  return required(chunk.struct(CHUNK.metadata));
}

function locate(metadata: Struct, { sizeBytes }: ByteReader): Chunk {
  // Some writers put zero where they mean that there is no such page.
  const offsets = [CHUNK_METADATA.dataOffset, CHUNK_METADATA.dictionaryOffset]
    .map((id) => metadata.int(id) ?? 0).filter((offset) => offset >= MAGIC.length);
  const start = Math.min(...offsets);
  const end = start + metadata.count(CHUNK_METADATA.sizeBytes);
  if (end > sizeBytes) throw new Error("a column lies outside the file");
  return {
    start,
    end: Math.min(sizeBytes, end + FORGOTTEN_HEADER_BYTES),
    codec: metadata.count(CHUNK_METADATA.codec),
    values: metadata.count(CHUNK_METADATA.values),
    expandedBytes: metadata.count(CHUNK_METADATA.expandedBytes),
  };
}
