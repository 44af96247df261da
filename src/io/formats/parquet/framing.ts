import { encodeSchema } from "../../../columns/apache/ipc_encoding.ts";
import { viewOf } from "../../../support/codecs/copy.ts";
import type { Field } from "../../../types/mod.ts";
import type { Framer } from "../../file_format.ts";
import {
  CHUNK,
  CHUNK_METADATA,
  FILE,
  footerSizeBytes,
  KEY_VALUE,
  MAGIC,
  ROW_GROUP,
  TAIL_BYTES,
} from "./footer.ts";
import { ELEMENT, LOGICAL } from "./leaf_types.ts";
import { leafTypes } from "./stored_types.ts";
import { Cursor, readStruct, Struct, WIRE } from "./thrift.ts";
import { writeStruct } from "./thrift_writer.ts";

const encoder = new TextEncoder();

/** Joins files of one row group each. `empty` is a file of none, whose footer has the schema. */
export function parquetFramer(fields: readonly Field[], empty: Uint8Array): Framer {
  const groups: Struct[] = [];
  let position = MAGIC.length;
  return {
    header: () => encoder.encode(MAGIC),

    frame({ bytes }) {
      return footerOf(bytes).structs(FILE.rowGroups).map((group) => {
        const start = group.count(ROW_GROUP.offset);
        const sizeBytes = group.count(ROW_GROUP.sizeBytes);
        groups.push(moved(group, position - start));
        position += sizeBytes;
        return bytes.subarray(start, start + sizeBytes);
      });
    },

    footer() {
      const footer = footerOf(empty);
      markUuids(footer, fields);
      const arrowSchema = new Struct()
        .set(KEY_VALUE.key, WIRE.binary, encoder.encode("ARROW:schema"))
        .set(KEY_VALUE.value, WIRE.binary, encoder.encode(toBase64(encodeSchema(fields))));
      const rows = groups.reduce((sum, group) => sum + group.count(ROW_GROUP.rows), 0);
      const metadata = writeStruct(
        footer
          .set(FILE.rows, WIRE.i64, rows)
          .set(FILE.rowGroups, WIRE.list, { itemType: WIRE.struct, items: groups })
          .set(FILE.keyValues, WIRE.list, { itemType: WIRE.struct, items: [arrowSchema] }),
      );
      const bytes = new Uint8Array(metadata.length + TAIL_BYTES);
      bytes.set(metadata);
      viewOf(bytes).setUint32(metadata.length, metadata.length, true);
      bytes.set(encoder.encode(MAGIC), bytes.length - MAGIC.length);
      return bytes;
    },
  };
}

/** Read from a copy, since the statistics in it outlive the chunk. */
function footerOf(file: Uint8Array): Struct {
  return readStruct(new Cursor(file.slice(-TAIL_BYTES - footerSizeBytes(file), -TAIL_BYTES)));
}

/** Shifts a row group's positions, and drops its page indexes, which are not carried over. */
function moved(group: Struct, shift: number): Struct {
  const move = (struct: Struct, id: number): void => {
    const offset = struct.int(id);
    if (offset) struct.set(id, WIRE.i64, offset + shift);
  };
  move(group, ROW_GROUP.offset);
  group.set(ROW_GROUP.ordinal, WIRE.i16, undefined);
  for (const chunk of group.structs(ROW_GROUP.chunks)) {
    move(chunk, CHUNK.offset);
    chunk.values.fill(undefined, CHUNK.firstIndex, CHUNK.lastIndex + 1);
    move(chunk.struct(CHUNK.metadata)!, CHUNK_METADATA.dataOffset);
    move(chunk.struct(CHUNK.metadata)!, CHUNK_METADATA.dictionaryOffset);
  }
  return group;
}

/** So that readers that ignore the Arrow schema, such as DuckDB, see UUIDs too. */
function markUuids(footer: Struct, fields: readonly Field[]): void {
  const types = fields.flatMap((field) => leafTypes(field.type));
  footer.structs(FILE.schema)
    .filter((element) => element.int(ELEMENT.physical) !== undefined)
    .filter((_, i) => types[i].kind === "uuid")
    .forEach((leaf) => {
      leaf.set(
        ELEMENT.logical,
        WIRE.struct,
        new Struct().set(LOGICAL.uuid, WIRE.struct, new Struct()),
      );
    });
}

function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}
