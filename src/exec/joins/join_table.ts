import {
  type Allocator,
  Arena,
  type Batch,
  batchSizeBytes,
  type Column,
  concatBatches,
  HEAP,
  nullColumn,
  takeColumn,
} from "../../columns/mod.ts";
import {
  buildDenseIndex,
  type DenseIndex,
  keyLayout,
  KeyTable,
  type KeyTableData,
  loopRunner,
} from "../../compile/mod.ts";
import { columnExpr } from "../../expr/mod.ts";
import { type GroupedRows, groupRows } from "../grouped_rows.ts";
import { Partitions } from "../memory/partitions.ts";
import { LOCAL_BLOCKS, PooledMemory } from "../memory/pooled_memory.ts";
import { SHARING_THRESHOLD_BYTES } from "../memory/shared_memory.ts";
import { Shelf } from "../memory/shelf.ts";
import type { JoinBuild } from "../planning/physical.ts";
import type { Query } from "../query.ts";
import { hashingLoop, scatterer } from "../steps/scatter.ts";

/** The held side of a join, as plain data that every thread reads. */
export interface JoinTable {
  readonly keys: KeyTableData | DenseIndex;
  readonly payload: readonly Column[];
  /** Each key's rows. Null when every row has a key of its own, whose number is the row's. */
  readonly groups: GroupedRows | null;
  /** If the join has leftovers, 1 at each row that has found a partner. */
  readonly matched: Uint8Array | null;
}

/** Gives the rows that a join adds once its other side has passed. */
export type Leftovers = () => Iterable<Batch>;

/** A table, with its index, takes about this many times the size of its rows. */
export const TABLE_OVERHEAD = 2;
/** A table's column is one array, whose offsets have 32 bits. */
export const MAX_TABLE_BYTES = 2 ** 31 - 1;
const INDEX_BYTES_PER_ROW = 24;

/** Reads the held side of a join: into a table if the budget has room, and else into partitions. */
export async function holdSide(build: JoinBuild, query: Query): Promise<JoinTable | Partitions> {
  const { budget } = query;
  const staging = new Shelf(budget);
  const parts: Batch[] = [];
  let overflow: ((batch: Batch) => void) | null = null;
  let partitions: Partitions | null = null;
  let tableBytes = 0;
  try {
    for await (const batch of query.run(build.input)) {
      tableBytes += batchSizeBytes(batch) + batch.length * INDEX_BYTES_PER_ROW;
      const fits = tableBytes <= MAX_TABLE_BYTES && budget.hasRoomFor(tableBytes);
      if (!overflow && build.keys.length > 0 && !fits) {
        const all = partitions = new Partitions(budget);
        const scatter = scatterer(
          hashingLoop([...build.payload, ...build.keys], build.payload.length),
        );
        query.onEnd(() => all.close());
        overflow = (rows) => all.add(scatter(rows));
        parts.splice(0).forEach(overflow);
        staging.clear();
      }
      if (overflow) overflow(batch);
      else parts.push(staging.hold(batch));
    }
    if (partitions) return partitions;
    const table = buildTable(build, parts, query.shared);
    budget.heldBytes += tableBytes;
    query.leftovers.set(build, () => leftoverRows(build, table, query.batchSize));
    return table;
  } finally {
    staging.close();
  }
}

/** A large table lives in `shared`. A small one is copied to each worker. */
export function buildTable(
  build: JoinBuild,
  parts: readonly Batch[],
  shared: Allocator,
): JoinTable {
  const types = [...build.payload, ...build.keys].map(({ type }) => type);
  const sizeBytes = parts.reduce((total, part) => total + batchSizeBytes(part), 0);
  const isLarge = sizeBytes > SHARING_THRESHOLD_BYTES / 8;
  const pooled = new PooledMemory(LOCAL_BLOCKS);
  const [memory, scratch] = isLarge ? [shared, pooled] : [HEAP, HEAP];
  const columnsOf = (start: number, end: number, into: Allocator): Batch =>
    concatBatches(
      types.slice(start, end),
      parts.map(({ length, columns }) => ({ length, columns: columns.slice(start, end) })),
      into,
    );
  try {
    const { length, columns: payload } = columnsOf(0, build.payload.length, memory);
    const keyBatch = columnsOf(build.payload.length, types.length, scratch);
    const { keys, ids } = numberKeys(keyBatch, memory, scratch);
    return {
      keys,
      payload,
      groups: keys.count === length ? null : groupRows(ids, keys.count, memory),
      matched: build.leftovers ? shared.array(Uint8Array, length) : null,
    };
  } finally {
    pooled.release();
  }
}

/** The held rows that the join gives at its end, with null in the other side's columns. */
export function* leftoverRows(
  { leftovers }: JoinBuild,
  { matched, payload }: JoinTable,
  batchSize: number,
): Generator<Batch> {
  if (!leftovers || !matched) return;
  const wanted = Number(leftovers.areMatched);
  const memory = new Arena();
  for (let row = 0; row < matched.length;) {
    memory.reset();
    const found = memory.array(Int32Array, batchSize);
    let length = 0;
    for (; row < matched.length && length < batchSize; row++) {
      if (matched[row] === wanted) found[length++] = row;
    }
    if (length === 0) return;
    const rows = found.subarray(0, length);
    const columns = leftovers.columns.map(({ held, type }) =>
      held < 0 ? nullColumn(type, length, memory) : takeColumn(payload[held], rows, memory)
    );
    yield { length, columns };
  }
}

function numberKeys(
  batch: Batch,
  memory: Allocator,
  scratch: Allocator,
): { keys: JoinTable["keys"]; ids: Int32Array } {
  if (batch.columns.length === 1) {
    const ids = scratch.array(Int32Array, batch.length);
    const keys = buildDenseIndex(batch.columns[0], ids, memory);
    if (keys) return { keys, ids };
  }
  const inputs = batch.columns.map(({ type }, i) => ({ name: String(i), type }));
  const layout = keyLayout(inputs.map(({ type }) => type), { withNulls: false });
  const table = new KeyTable(layout, memory);
  table.reserve(inputs.length === 0 ? 1 : batch.length);
  const keyUse = { kind: "build", keys: inputs.map(columnExpr) } as const;
  const { ids } = loopRunner({ inputs, steps: [], keyUse, outputs: [] })(batch, scratch, { table });
  return { keys: table.data(), ids };
}
