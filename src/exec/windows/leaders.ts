import { type Column, isValid, takeBatch } from "../../columns/mod.ts";
import { DirectCache } from "../hashing/direct_cache.ts";
import { keyLayout } from "../hashing/key_layout.ts";
import { KeyTable } from "../hashing/key_table.ts";
import { measureReader } from "../measures.ts";
import type { LeadersStep, SortOrder } from "../planning/physical.ts";
import type { Operator, StepContext } from "../steps/operator.ts";

/** Forgetting the partitions costs only a chance to drop rows, so memory can be kept small. */
const MAX_SCORES = 1 << 20;

/**
 * Drops a row once this thread has seen `limit` better ones in its partition. It goes by a float
 * near the first order key, so it keeps every row that it cannot be sure of.
 */
export function leadersOperator(
  { inputs, partitionKeys, order, limit }: LeadersStep,
  context: StepContext,
): Operator {
  const memory = context.newArena();
  const types = partitionKeys.map((column) => inputs[column].type);
  const table = new KeyTable(keyLayout(types, { withNulls: true }), memory);
  const cache = new DirectCache((keys, memory) => table.add(keys, memory), memory);
  /** Each partition's best scores, from the worst to the best. NaN is a free place. */
  let best = new Float64Array(0);

  return async function* (input) {
    for await (const batch of input) {
      const { length, columns } = batch;
      memory.reset();
      if (table.count * limit > MAX_SCORES) {
        table.clear();
        cache.clear();
        best.fill(NaN);
      }
      const keys = { length, columns: partitionKeys.map((column) => columns[column]) };
      const ids = cache.idsOf(keys, memory);
      if (table.count * limit > best.length) {
        const grown = new Float64Array(table.count * limit * 2).fill(NaN);
        grown.set(best);
        best = grown;
      }
      const scores = memory.array(Float64Array, length);
      if (order) fillScores(scores, columns[order.column], order);
      const rows = memory.array(Int32Array, length);
      const count = keepLeaders({ ids, scores, best, limit, keepsTies: order !== null }, rows);
      if (count === length) yield batch;
      else if (count > 0) yield takeBatch(batch, rows.subarray(0, count), memory);
    }
  };
}

/** A lower score sorts earlier. */
function fillScores(scores: Float64Array, key: Column, { desc, nullsFirst }: SortOrder): void {
  const isPlain = key.values.length === scores.length;
  if (isPlain) scores.set(key.values);
  const read = measureReader(key);
  for (let row = 0; row < scores.length; row++) {
    if (isValid(key, row)) {
      const value = isPlain ? scores[row] : Number(read(row));
      scores[row] = (value === value ? value : Infinity) * (desc ? -1 : 1);
    } else scores[row] = nullsFirst ? -Infinity : Infinity;
  }
}

function keepLeaders(
  { ids, scores, best, limit, keepsTies }: {
    ids: Int32Array;
    scores: Float64Array;
    best: Float64Array;
    limit: number;
    keepsTies: boolean;
  },
  rows: Int32Array,
): number {
  let count = 0;
  for (let row = 0; row < ids.length; row++) {
    const score = scores[row], first = ids[row] * limit, last = first + limit - 1;
    if (score > best[first] || (score === best[first] && !keepsTies)) continue;
    rows[count++] = row;
    let at = first;
    for (; at < last && !(best[at + 1] < score); at++) best[at] = best[at + 1];
    best[at] = score;
  }
  return count;
}
