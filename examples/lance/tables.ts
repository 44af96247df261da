import { connect, type Connection, type Table } from "@lancedb/lancedb";
import { WeftError } from "../../mod.ts";

/** The folder that holds a table, and the table's name in it. */
export interface Parent extends Disposable {
  readonly folder: Connection;
  readonly name: string;
}

export async function openParent(uri: string): Promise<Parent> {
  const [, path = ".", name] = /^(.*\/)?([^/]+)\.lance\/?$/.exec(uri) ?? [];
  if (!name) {
    throw new WeftError(
      "io",
      `${uri} is no Lance table's path, which ends in .lance.`,
    );
  }
  const folder = await connect(path);
  return { folder, name, [Symbol.dispose]: () => folder.close() };
}

/** Opens a table until the end of a `using` block: at a version, or else at the latest. */
export async function openTable(
  uri: string,
  version?: number,
): Promise<Table & Disposable> {
  using parent = await openParent(uri);
  try {
    const table = await parent.folder.openTable(parent.name);
    if (version !== undefined) await table.checkout(version);
    return Object.assign(table, { [Symbol.dispose]: () => table.close() });
  } catch (cause) {
    throw new WeftError(
      "io",
      `Cannot open ${uri}: ${(cause as Error).message}`,
      { cause },
    );
  }
}
