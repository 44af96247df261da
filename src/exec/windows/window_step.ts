import { type Column, takeBatch } from "../../columns/mod.ts";
import { scatter } from "../memory/partitions.ts";
import type { WindowStep } from "../planning/physical.ts";
import { sortedRows } from "../sorting/sorted_rows.ts";
import type { Operator, StepContext } from "../steps/operator.ts";
import { ANY_ORDER, framesOf, type OrderedRows, stretchesOf } from "./frames.ts";
import { windowAggregate } from "./window_aggregates.ts";
import { type WindowFunction, windowFunction } from "./window_functions.ts";

/** Computes the calls for batches of whole partitions, and scatters the results by their rows' places. */
export async function windowOperator(step: WindowStep, context: StepContext): Promise<Operator> {
  const { partitionCount, orders, calls, rowsPerPartition } = step;
  const functions: WindowFunction[] = [];
  for (const { call } of calls) {
    const isAggregate = call.traits.role === "aggregate";
    functions.push(isAggregate ? await windowAggregate(call, context) : windowFunction(call));
  }
  const allOrders = [...Array.from({ length: partitionCount }, () => ANY_ORDER), ...orders];
  const memory = context.newArena();

  return async function* (input) {
    for await (const batch of input) {
      memory.reset();
      const { length } = batch;
      const order =
        sortedRows({ length, columns: batch.columns.slice(0, allOrders.length) }, allOrders, memory)
          .rows;
      const rest = [...takeBatch(batch, order, memory).columns];
      const partitions = stretchesOf(rest.splice(0, partitionCount), null, length, memory);
      const orderKeys = rest.splice(0, orders.length);
      const peers = stretchesOf(orderKeys, partitions, length, memory);
      const rows: OrderedRows = { length, partitions, peers, orderKeys, orders, memory };
      const results: Column[] = [];
      for (const [i, { call, frame }] of calls.entries()) {
        const args = rest.splice(0, call.args.length);
        results.push(await functions[i](args, rows, () => framesOf(frame, rows)));
      }
      const [places] = rest;
      const targets = memory.array(Int32Array, length);
      for (let row = 0; row < length; row++) targets[row] = places.values[row] / rowsPerPartition;
      yield scatter({ length, columns: [...results, places] }, targets, memory);
    }
  };
}
