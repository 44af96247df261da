// A piece is some rows in Ray's object store, as an Arrow IPC stream.

import { fromIpcBytes } from "../columns/apache/from_ipc_bytes.ts";
import { encodeBatch, encodeSchema } from "../columns/apache/ipc_encoding.ts";
import {
  type Batch,
  buildColumn,
  type Column,
  makeColumn,
  readValues,
  sliceBatch,
} from "../columns/mod.ts";
import { deserialize, serialize } from "../host/mod.ts";
import { joinBytes, plural, WeftError } from "../support/mod.ts";
import { BINARY, type Field, OBJECT } from "../types/mod.ts";
import type { PieceRead } from "./task.ts";

/** Names a column of cloned JS values. Only the states of a user's aggregate travel so. */
const CLONED = "cloned";

/** The start of a piece whose batches are like this one. */
export function pieceHeader({ columns }: Batch): Uint8Array {
  return encodeSchema(
    columns.map(({ type }, i): Field =>
      type.kind === "object" ? { name: CLONED, type: BINARY } : { name: String(i), type }
    ),
  );
}

export function pieceMessage({ length, columns }: Batch): Uint8Array {
  const cloned = (column: Column): Column =>
    column.type.kind === "object" ? buildColumn(BINARY, column.objects.map(serialize)) : column;
  return encodeBatch({ length, columns: columns.map(cloned) });
}

export function encodePiece(batch: Batch): Uint8Array {
  return joinBytes([pieceHeader(batch), pieceMessage(batch)]);
}

/** A piece's batches, which are views of `bytes`. */
export function decodePiece(bytes: Uint8Array): Batch[] {
  if (bytes.length === 0) return [];
  const { fields, batches } = fromIpcBytes(bytes);
  const restored = (column: Column, i: number): Column => {
    if (fields[i].name !== CLONED) return column;
    const objects = readValues(column).map((value) => deserialize(value as Uint8Array));
    return makeColumn(OBJECT, column.length, { objects });
  };
  return batches.map(({ length, columns }) => ({ length, columns: columns.map(restored) }));
}

/** The wanted rows of a piece. Ray makes a lost piece anew, which must not change its rows. */
export function* readPiece(bytes: Uint8Array, { rows, start, end }: PieceRead): Generator<Batch> {
  const batches = decodePiece(bytes);
  const found = batches.reduce((total, { length }) => total + length, 0);
  if (found !== rows) {
    throw new WeftError(
      "udf",
      `A task that was run again after a node's loss gave ${plural(found, "row")} where it had ` +
        `given ${rows}. A function in a filter or a key must give the same result each time.`,
    );
  }
  let first = 0;
  for (const batch of batches) {
    const [from, to] = [Math.max(0, start - first), Math.min(batch.length, end - first)];
    if (to > from) yield sliceBatch(batch, from, to);
    first += batch.length;
  }
}
