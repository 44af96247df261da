import {
  Arena,
  batchSizeBytes,
  type Column,
  concatColumns,
  copyColumn,
  HEAP,
  takeColumn,
} from "../../columns/mod.ts";
import type { AggregateKernel, CallExpr, GroupedInput } from "../../expr/mod.ts";
import type { Type } from "../../types/mod.ts";
import { groupRows } from "../grouped_rows.ts";

/** Some columns, with the number of each row's group. */
export interface NumberedRows {
  readonly ids: Int32Array;
  readonly columns: readonly Column[];
}

const MAX_BUFFERED_BYTES = 32 << 20;
const MAX_STATE_PIECES = 8;

/** Feeds an aggregate that wants whole groups. Rows are buffered, and reduced to states in bulk. */
export class GroupKernel {
  readonly #kernel: AggregateKernel;
  readonly #argTypes: readonly Type[];
  readonly #bufferMemory = new Arena();
  #buffered: NumberedRows[] = [];
  #bufferedBytes = 0;
  #states: NumberedRows[] = [];
  /** Whether a group may have several states. */
  #hasRepeats = false;

  constructor(kernel: AggregateKernel, call: CallExpr) {
    this.#kernel = kernel;
    this.#argTypes = call.args.map(({ type }) => type);
  }

  get sizeBytes(): number {
    return this.#states.reduce((total, piece) => total + sizeBytesOf(piece), this.#bufferedBytes);
  }

  async add({ ids, columns }: NumberedRows, groupCount: number, maxBytes: number): Promise<void> {
    this.#buffered.push({
      ids: ids.slice(),
      columns: columns.map((column) => copyColumn(column, this.#bufferMemory)),
    });
    this.#bufferedBytes += sizeBytesOf({ ids, columns });
    if (this.#bufferedBytes > Math.min(maxBytes, MAX_BUFFERED_BYTES)) {
      await this.#reduce(groupCount);
    }
    if (this.#states.length > MAX_STATE_PIECES) await this.#combine(groupCount);
  }

  /** Takes over another thread's states. Their ids are this thread's. */
  merge(states: NumberedRows): void {
    this.#hasRepeats = true;
    this.#states.push(states);
  }

  /** The result of every group, in order. */
  async finish(groupCount: number): Promise<Column> {
    return await this.#kernel.finalize(await this.combined(groupCount), HEAP);
  }

  /** One state for every group, in order. */
  async combined(groupCount: number): Promise<Column> {
    if (this.#buffered.length > 0) await this.#reduce(groupCount);
    if (this.#hasRepeats && this.#states.length > 0) await this.#combine(groupCount);
    // Only an aggregate without keys has a group with no rows.
    const noRows = (): GroupedInput => ({
      ...sortByGroup(this.#argTypes, [], 0),
      bounds: new Int32Array(2),
    });
    return this.#states[0]?.columns[0] ?? await this.#kernel.reduce(noRows());
  }

  /** Forgets the states. Call it only after {@link combined}. */
  clear(): void {
    [this.#states, this.#hasRepeats] = [[], false];
  }

  async #reduce(groupCount: number): Promise<void> {
    const input = sortByGroup(this.#argTypes, this.#buffered, groupCount);
    [this.#buffered, this.#bufferedBytes] = [[], 0];
    this.#bufferMemory.reset();
    this.#hasRepeats ||= this.#states.length > 0;
    this.#states.push({ ids: input.ids, columns: [await this.#kernel.reduce(input)] });
  }

  async #combine(groupCount: number): Promise<void> {
    const input = sortByGroup([this.#kernel.stateType], this.#states, groupCount);
    this.#states = [{ ids: input.ids, columns: [await this.#kernel.combine(input)] }];
    this.#hasRepeats = false;
  }
}

function sizeBytesOf({ ids, columns }: NumberedRows): number {
  return ids.byteLength + batchSizeBytes({ length: ids.length, columns });
}

/** The rows in order of their groups, with the numbers of the groups that have any. */
function sortByGroup(
  types: readonly Type[],
  pieces: readonly NumberedRows[],
  groupCount: number,
): GroupedInput & { ids: Int32Array } {
  const all = new Int32Array(pieces.reduce((total, { ids }) => total + ids.length, 0));
  pieces.reduce((at, { ids }) => (all.set(ids, at), at + ids.length), 0);
  const { starts, rows } = groupRows(all, groupCount, HEAP);
  const ids = new Int32Array(groupCount).map((_, id) => id).filter((id) =>
    starts[id + 1] > starts[id]
  );
  const bounds = new Int32Array(ids.length + 1);
  ids.forEach((id, i) => bounds[i + 1] = starts[id + 1]);
  const args = types.map((type, k) =>
    takeColumn(concatColumns(type, pieces.map(({ columns }) => columns[k]), HEAP), rows, HEAP)
  );
  return { ids, args, bounds, memory: HEAP };
}
