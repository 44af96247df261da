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
} from "../columns/mod.ts";
import { keyLayout, KeyTable, type KeyTableData, loopRunner } from "../compile/mod.ts";
import { columnExpr } from "../expr/mod.ts";
import type { Batches } from "./context.ts";
import { type GroupedRows, groupRows } from "./grouped_rows.ts";
import { holdBatches } from "./memory/table.ts";
import { SharedMemory, SHARING_THRESHOLD_BYTES } from "./memory/shared_memory.ts";
import type { JoinBuild, UnmatchedNode } from "./planning/physical.ts";

/** The held side of a join, as plain data that every thread reads. */
export interface JoinTable {
  readonly keys: KeyTableData;
  readonly payload: readonly Column[];
  /** Each key's rows. Null when every row has a key of its own, whose number is the row's. */
  readonly groups: GroupedRows | null;
  /** For an outer join, 1 at each row that has found a partner. */
  readonly matched: Uint8Array | null;
}

/** Reads the held side of a join. A large table lives in `shared`; a small one is copied to each worker. */
export async function buildJoinTable(
  build: JoinBuild,
  input: Batches,
  shared: SharedMemory,
): Promise<JoinTable> {
  const types = [...build.payload, ...build.keys].map(({ type }) => type);
  const staging = new SharedMemory();
  try {
    const parts = await holdBatches(input, staging);
    const sizeBytes = parts.reduce((total, part) => total + batchSizeBytes(part), 0);
    const memory = sizeBytes > SHARING_THRESHOLD_BYTES ? shared : HEAP;
    const width = build.payload.length;
    const part = (start: number, end: number, into: Allocator): Batch =>
      concatBatches(
        types.slice(start, end),
        parts.map(({ length, columns }) => ({ length, columns: columns.slice(start, end) })),
        into,
      );
    const payload = part(0, width, memory);
    const { keys, ids } = numberKeys(
      part(width, types.length, memory === HEAP ? HEAP : staging),
      memory,
    );
    return {
      keys,
      payload: payload.columns,
      groups: keys.count === payload.length ? null : groupRows(ids, keys.count, memory),
      matched: build.tracksMatches ? shared.array(Uint8Array, payload.length) : null,
    };
  } finally {
    staging.release();
  }
}

function numberKeys(batch: Batch, memory: Allocator): { keys: KeyTableData; ids: Int32Array } {
  const inputs = batch.columns.map(({ type }, i) => ({ name: String(i), type }));
  const table = new KeyTable(
    keyLayout(inputs.map(({ type }) => type), { withNulls: false }),
    memory,
  );
  table.reserve(inputs.length === 0 ? 1 : batch.length);
  const insert = loopRunner({
    inputs,
    steps: [],
    keyUse: { kind: "build", keys: inputs.map(columnExpr) },
    outputs: [],
  });
  const { ids } = insert(batch, HEAP, { table });
  return { keys: table.data(), ids };
}

/** The held rows that found no partner, with null in the other side's columns. */
export function* unmatchedRows(
  { columns }: UnmatchedNode,
  { matched, payload }: JoinTable,
  batchSize: number,
): Generator<Batch> {
  const memory = new Arena();
  for (let row = 0; row < matched!.length;) {
    memory.reset();
    const found = memory.array(Int32Array, batchSize);
    let length = 0;
    for (; row < matched!.length && length < batchSize; row++) {
      if (matched![row] === 0) found[length++] = row;
    }
    if (length === 0) return;
    const rows = found.subarray(0, length);
    yield {
      length,
      columns: columns.map(({ held, type }) =>
        held < 0 ? nullColumn(type, length, memory) : takeColumn(payload[held], rows, memory)
      ),
    };
  }
}
