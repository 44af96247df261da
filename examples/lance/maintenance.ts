import { Index } from "@lancedb/lancedb";
import { openTable } from "./tables.ts";

export interface VectorIndexOptions {
  /** The default is `"l2"`. */
  metric?: "l2" | "cosine" | "dot";
  /** How many clusters the vectors are sorted into. By default Lance decides. */
  partitions?: number;
}

/** Merges a table's small files and updates its indexes. Lance drops versions over a week old. */
export async function compact(
  uri: string,
): Promise<{ removed: number; added: number }> {
  using table = await openTable(uri);
  const { compaction } = await table.optimize();
  return {
    removed: compaction.fragmentsRemoved,
    added: compaction.fragmentsAdded,
  };
}

/** Builds an IVF index on a column of embeddings, which `nearest` then uses. */
export async function createVectorIndex(
  uri: string,
  column: string,
  { metric = "l2", partitions }: VectorIndexOptions = {},
): Promise<void> {
  using table = await openTable(uri);
  const config = Index.ivfFlat({
    distanceType: metric,
    numPartitions: partitions,
  });
  await table.createIndex(column, { config, replace: true });
}
