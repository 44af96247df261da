import { fromColumns, type Sink, WeftError } from "../../mod.ts";
import { openParent, openTable } from "./tables.ts";

type RecordBatch = Parameters<Sink["write"]>[0];

export interface LanceSinkOptions {
  /** What to do if the table exists. The default is `"append"`. */
  mode?: "append" | "overwrite" | "error";
}

/** Each commit makes a file, so small batches are gathered first. */
const COMMIT_BYTES = 64 << 20;

/** A sink into a Lance table. If the query fails, the table goes back to the rows that it had. */
export function lanceSink(
  uri: string,
  { mode = "append" }: LanceSinkOptions = {},
): Sink {
  if (!["append", "overwrite", "error"].includes(mode)) {
    throw new WeftError(
      "type",
      `mode must be "append", "overwrite" or "error", not ${mode}.`,
    );
  }
  let schema: RecordBatch["schema"];
  let held: RecordBatch[];
  let heldBytes: number;
  let versionBefore: number | undefined;
  let hasCommitted: boolean;

  async function commit(): Promise<void> {
    // LanceDB has its own copy of apache-arrow, and takes this shape from any other.
    const rows = { schema, batches: held.splice(0) } as never;
    heldBytes = 0;
    if (hasCommitted || (versionBefore !== undefined && mode === "append")) {
      using table = await openTable(uri);
      await table.add(rows);
    } else {
      using parent = await openParent(uri);
      const options = {
        mode: versionBefore === undefined ? "create" : "overwrite",
      } as const;
      (await parent.folder.createTable(parent.name, rows, options)).close();
    }
    hasCommitted = true;
  }

  return {
    name: uri,

    async start({ fields }) {
      [held, heldBytes, hasCommitted] = [[], 0, false];
      versionBefore = await currentVersion(uri);
      if (versionBefore !== undefined && mode === "error") {
        throw new WeftError(
          "io",
          'it exists. Use the mode "append" or "overwrite".',
        );
      }
      const columns = Object.fromEntries(fields.map(({ name }) => [name, []]));
      const types = Object.fromEntries(
        fields.map(({ name, dtype }) => [name, dtype]),
      );
      ({ schema } = await fromColumns(columns, { schema: types }).toArrow());
    },

    async write(batch) {
      held.push(batch);
      if ((heldBytes += batch.data.byteLength) >= COMMIT_BYTES) await commit();
    },

    async finish() {
      if (held.length > 0 || !hasCommitted) await commit();
      return [uri];
    },

    async abort() {
      if (!hasCommitted) return;
      if (versionBefore === undefined) {
        using parent = await openParent(uri);
        return await parent.folder.dropTable(parent.name);
      }
      using table = await openTable(uri, versionBefore);
      await table.restore();
    },
  };
}

async function currentVersion(uri: string): Promise<number | undefined> {
  using parent = await openParent(uri);
  if (!(await parent.folder.tableNames()).includes(parent.name)) {
    return undefined;
  }
  using table = await openTable(uri);
  return await table.version();
}
