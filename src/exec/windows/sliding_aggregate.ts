import {
  type Allocator,
  type Column,
  concatColumns,
  copyColumn,
  sequence,
  splitBatch,
} from "../../columns/mod.ts";
import type { Accumulator } from "../../expr/mod.ts";
import { withScratch } from "../../kernels/mod.ts";
import { accumulate } from "../grouping/accumulators.ts";

/** For each row, the rows from `starts[row]` up to `ends[row]`. Neither bound ever moves back. */
export interface Frames {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

const FRAMES_PER_PASS = 1 << 14;

/** The aggregate of every frame. `slideStates` in kernels/assembly/aggregates/merge.ts says how. */
export function slideAggregate(
  accumulator: Accumulator,
  args: readonly Column[],
  { starts, ends }: Frames,
  memory: Allocator,
): Column {
  const { family, size, stateBytes: stride } = accumulator;
  const { length } = starts;
  return withScratch((lasting) => {
    const { kernels } = lasting;
    const zeros = (sizeBytes: number): number => {
      const address = lasting.allocate(sizeBytes);
      kernels.fillBytes(address, 0, sizeBytes);
      return address;
    };
    const rows = zeros((length + 1) * stride) + stride;
    let first = 0;
    for (const part of splitBatch({ length, columns: args }, FRAMES_PER_PASS)) {
      // States keep the addresses of long text, so that must stay in the heap.
      withScratch((scratch) => {
        const states = { address: rows, stride, texts: null };
        const groups = sequence(first, 1, part.length, scratch).byteOffset;
        const memory = accumulator.holdsText ? lasting : scratch;
        accumulate(accumulator, {
          states,
          groups,
          args: part.columns,
          length: part.length,
          memory,
        });
      });
      first += part.length;
    }

    const cursor = zeros(8 + stride);
    const results: Column[] = [];
    for (let first = 0; first < length; first += FRAMES_PER_PASS) {
      withScratch((scratch) => {
        const count = Math.min(length - first, FRAMES_PER_PASS);
        const [from, to] = [starts, ends].map((all) =>
          scratch.address(all.subarray(first, first + count))
        );
        const address = scratch.allocate(count * stride);
        kernels.slideStates(family, size, rows, stride, from, to, count, cursor, address);
        const column = accumulator.finish({ address, stride, texts: null }, count, scratch);
        results.push(copyColumn(column, lasting));
      });
    }
    return concatColumns(results[0].type, results, memory);
  });
}
