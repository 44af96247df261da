import { Arena, type Batch, isValid, takeBatch, textReader } from "../../columns/mod.ts";
import { castColumn } from "../../functions/mod.ts";
import type { SinkRef } from "../../plan/sink.ts";
import { fieldIndex, STRING } from "../../types/mod.ts";
import { partitionFolder } from "../folders/hive.ts";
import type { Rows } from "./row_groups.ts";

/** Gives a function that shares a batch's rows among their folders, each valid until the next. */
export function partitioner(sink: SinkRef): (batch: Batch) => Iterable<Rows> {
  if (sink.partitionBy.length === 0) return (batch) => [{ folder: "", batch }];
  const keys = sink.partitionBy.map((name) => ({ name, index: fieldIndex(sink.fields, name) }));
  const memory = new Arena();
  return function* ({ length, columns }) {
    memory.reset();
    let groups = [{ folder: "", rows: Array.from({ length }, (_, row) => row) }];
    for (const { name, index } of keys) {
      const column = castColumn(columns[index], STRING, memory);
      const textAt = textReader(column);
      groups = groups.flatMap(({ folder, rows }) =>
        [...Map.groupBy(rows, (row) => isValid(column, row) ? textAt(row) : null)]
          .map(([text, rows]) => ({ folder: `${folder}${partitionFolder(name, text)}/`, rows }))
      );
    }
    const stored = columns.filter((_, i) => keys.every(({ index }) => index !== i));
    for (const { folder, rows } of groups) {
      memory.reset();
      yield {
        folder,
        batch: takeBatch({ length, columns: stored }, Int32Array.from(rows), memory),
      };
    }
  };
}
