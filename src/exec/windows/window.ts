import { Arena, type Batch, makeColumn, sliceBatch, takeBatch } from "../../columns/mod.ts";
import { type Field, FLOAT64 } from "../../types/mod.ts";
import { type Batches, pause } from "../context.ts";
import { recycle } from "../memory/parcels.ts";
import { PARTITION_COUNT, PARTITION_FIELD, Partitions } from "../memory/partitions.ts";
import { Shelf, type Stored } from "../memory/shelf.ts";
import type { WindowNode, WindowStep } from "../planning/physical.ts";
import { type Query, wantingAll } from "../query.ts";
import { hashingLoop, scatterer } from "../steps/scatter.ts";

/** A row's place in the input. */
const PLACE: Field = { name: "place", type: FLOAT64 };

/**
 * Adds window functions' results to a stream, whose order it keeps. Only keys and arguments are
 * partitioned and sorted; the rows themselves wait, in memory or on disk.
 */
export async function* windowBatches(node: WindowNode, query: Query): Batches {
  const { width, partitionCount, orders, calls } = node;
  const inputs = [...node.fields.slice(width), PLACE];
  const shelf = new Shelf(query.budget);
  const [work, results] = [new Partitions(query.budget), new Partitions(query.budget)];
  try {
    const scatter = scatterer(hashingLoop(inputs, 0, partitionCount));
    const waiting: Stored[] = [];
    const memory = new Arena();
    let rowCount = 0;
    for await (const { length, columns } of wantingAll(query).run(node.input)) {
      waiting.push(shelf.put({ length, columns: columns.slice(0, width) }));
      memory.reset();
      const values = memory.array(Float64Array, length);
      for (let row = 0; row < length; row++) values[row] = rowCount + row;
      rowCount += length;
      const places = makeColumn(FLOAT64, length, { values });
      work.add(scatter({ length, columns: [...columns.slice(width), places] }));
    }
    const made = calls.map(({ call: { fn, type } }) => ({ name: fn.name, type }));
    const step: WindowStep = {
      kind: "window",
      partitionCount,
      orders,
      calls,
      rowsPerPartition: Math.ceil(rowCount / PARTITION_COUNT),
      inputs,
      outputs: [...made, PLACE, PARTITION_FIELD],
    };
    await results.addAll(query.mapParcels(step, work.parcels()));
    work.close();
    for (const batch of withResults(waiting, results)) {
      yield batch;
      await pause(query);
    }
  } finally {
    for (const store of [shelf, work, results]) store.close();
  }
}

/** The waiting rows, each with its results. A parcel of those covers one stretch of rows. */
function* withResults(waiting: Stored[], results: Partitions): Generator<Batch> {
  const [readMemory, orderMemory, memory] = [new Arena(), new Arena(), new Arena()];
  let [next, first] = [0, 0];
  let rest: Batch = { length: 0, columns: [] };
  for (const { batch: { length, columns }, buffer } of results.parcels()) {
    orderMemory.reset();
    const order = orderMemory.array(Int32Array, length);
    const places = columns.at(-1)!.values;
    for (let row = 0; row < length; row++) order[places[row] - first] = row;
    const values = { length, columns: columns.slice(0, -1) };
    for (let done = 0; done < length;) {
      if (rest.length === 0) {
        readMemory.reset();
        rest = waiting[next++](readMemory);
      }
      const count = Math.min(rest.length, length - done);
      memory.reset();
      const made = takeBatch(values, order.subarray(done, done += count), memory);
      yield { length: count, columns: [...sliceBatch(rest, 0, count).columns, ...made.columns] };
      rest = sliceBatch(rest, count, rest.length);
    }
    first += length;
    recycle(buffer);
  }
}
