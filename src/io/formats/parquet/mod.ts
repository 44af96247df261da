import { damagedFile } from "../../file_errors.ts";
import type { FileFormat } from "../../file_format.ts";
import { readFooter } from "./footer.ts";
import { readRowGroup, type RowGroup } from "./row_group.ts";
import { readColumns } from "./schema.ts";
import { splitRowGroups } from "./splits.ts";
import { writer } from "./writer.ts";

/** Parquet. Each query reads the footer afresh, so a plan holds no more than the schema. */
export const format: FileFormat<null, RowGroup> = {
  extensions: [".parquet", ".parq", ".pq"],
  readOptions: [],
  async inspect(file) {
    try {
      const columns = readColumns(await readFooter(file));
      return { fields: columns.map((column) => column.field), layout: null };
    } catch (error) {
      throw damagedFile(file.label, error);
    }
  },
  async *splits(file, _layout, request) {
    yield* await splitRowGroups(file, request);
  },
  read: (file, _layout, group, { limit }, context) => readRowGroup(file, group, limit, context),
  writer,
};
