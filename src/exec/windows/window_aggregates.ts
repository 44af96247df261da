import { type Column, concatColumns, HEAP, sliceColumn, takeColumn } from "../../columns/mod.ts";
import type { AggregateKernel, CallExpr } from "../../expr/mod.ts";
import type { WindowFrame } from "../../functions/window.ts";
import { pause } from "../context.ts";
import { definitionOf } from "../definitions.ts";
import { accumulatorOf } from "../grouping/accumulators.ts";
import type { StepContext } from "../steps/operator.ts";
import { Chunk, type OrderedRows } from "./chunk.ts";
import { framer, type Frames } from "./frames.ts";
import { slidingAggregate } from "./sliding_aggregate.ts";
import { rowsOf, type WindowFunction } from "./window_functions.ts";

/** Frames are copied out for a kernel until they have this many rows together. */
const ROWS_PER_CALL = 1 << 18;

/** Any aggregate, over each row's frame. One without an accumulator takes each frame on its own. */
export async function windowAggregate(
  call: CallExpr,
  frame: WindowFrame | null,
  context: StepContext,
): Promise<WindowFunction> {
  const accumulator = accumulatorOf(call);
  if (accumulator) {
    const region = context.newArena().region();
    return (args, rows) => slidingAggregate({ accumulator, frame, region }, args, rows);
  }
  const kernel = await (await definitionOf(call.fn)).openAggregate!(call, context);
  context.onClose(() => kernel.close?.());
  const resultsOf = async (given: readonly Column[], rows: OrderedRows): Promise<Column> => {
    const { length, memory } = rows;
    const args = given.map((arg) => rowsOf(arg, 0, length, memory));
    const frames = framer(frame, rows)(new Chunk(rows, 0, length, memory));
    const results: Column[] = [];
    const places = memory.array(Int32Array, length);
    for (const some of distinctFrames(frames, places)) {
      results.push(await aggregateFrames(kernel, args, some));
      await pause(context);
    }
    return takeColumn(concatColumns(call.type, results, memory), places, memory);
  };
  return (args, rows) => {
    let all: Column | undefined;
    return async ({ first, length }) =>
      sliceColumn(all ??= await resultsOf(args, rows), first, first + length);
  };
}

type Frame = readonly [number, number];

/**
 * The frames, each once, in sets that one call can take. `places` gets the number of each row's. A
 * kernel takes an empty group only on its own.
 */
function* distinctFrames({ starts, ends }: Frames, places: Int32Array): Generator<Frame[]> {
  const waiting: Frame[] = [];
  let [count, waitingRows, hasEmpty] = [0, 0, false];
  for (let row = 0; row < starts.length; row++) {
    const [start, end] = [starts[row], ends[row]];
    hasEmpty ||= start === end;
    if (start === end) places[row] = -1;
    else if (row > 0 && start === starts[row - 1] && end === ends[row - 1]) {
      places[row] = places[row - 1];
    } else {
      places[row] = count++;
      waiting.push([start, end]);
      if ((waitingRows += end - start) < ROWS_PER_CALL) continue;
      yield waiting.splice(0);
      waitingRows = 0;
    }
  }
  if (waiting.length > 0) yield waiting;
  if (!hasEmpty) return;
  for (let row = 0; row < places.length; row++) if (places[row] < 0) places[row] = count;
  yield [[0, 0]];
}

async function aggregateFrames(
  kernel: AggregateKernel,
  args: readonly Column[],
  frames: readonly Frame[],
): Promise<Column> {
  const bounds = new Int32Array(frames.length + 1);
  frames.forEach(([start, end], i) => bounds[i + 1] = bounds[i] + end - start);
  const rows = new Int32Array(bounds[frames.length]);
  frames.forEach(([start, end], i) => {
    for (let row = start, at = bounds[i]; row < end;) rows[at++] = row++;
  });
  const input = { args: args.map((arg) => takeColumn(arg, rows, HEAP)), bounds, memory: HEAP };
  return await kernel.finalize(await kernel.reduce(input), HEAP);
}
