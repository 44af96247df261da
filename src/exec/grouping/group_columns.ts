// Groups as the rows of a batch, so that they can be partitioned, spilled and sent like any rows.

import {
  type Allocator,
  BytesBuilder,
  type Column,
  isValid,
  makeColumn,
  nullColumn,
  takeColumn,
  viewAs,
} from "../../columns/mod.ts";
import {
  type GroupStates,
  INLINE_KEY_BYTES,
  type KeyEntries,
  type KeyLayout,
} from "../../compile/mod.ts";
import { deserialize, serialize } from "../../host/mod.ts";
import { BINARY } from "../../types/mod.ts";

/** What the loops keep of some groups. */
export interface Groups {
  readonly keys: KeyEntries;
  readonly states: GroupStates;
}

export interface GroupShape {
  readonly layout: KeyLayout;
  readonly cellCount: number;
}

/** How many columns {@link groupColumns} gives. */
export const GROUP_COLUMN_COUNT = 4;

export function blankKey({ layout }: GroupShape): KeyEntries {
  return { entries: new Int32Array(layout.stride), heap: new Uint8Array(0), count: 1 };
}

/** The groups numbered `ids`, in that order: their entries, long keys, cells and extras. */
export function groupColumns(
  { keys, states }: Groups,
  { layout, cellCount }: GroupShape,
  ids: Int32Array,
  memory: Allocator,
): Column[] {
  const records = (array: ArrayBufferView, size: number): Column => {
    const values = viewAs(Uint8Array, array);
    const all = makeColumn({ kind: "fixedSizeBinary", size }, keys.count, { values });
    return takeColumn(all, ids, memory);
  };
  return [
    records(keys.entries, layout.stride * 4),
    longKeyColumn(keys, layout, ids, memory),
    records(states.cells, cellCount * 8),
    extrasColumn(states.extras, cellCount, ids, memory),
  ];
}

/** Undoes {@link groupColumns}, in the columns' own memory. */
export function groupsOf(columns: readonly Column[], { layout, cellCount }: GroupShape): Groups {
  const [records, longKeys, cells, stored] = columns;
  const count = records.length;
  const entries = viewAs(Int32Array, records.values);
  if (longKeys.offsets[count] > 0) {
    for (let row = 0, place = 0; row < count; row++) {
      for (const start of layout.bytesStarts) {
        const at = row * layout.stride + start;
        if (entries[at] <= INLINE_KEY_BYTES) continue;
        entries[at + 2] = place;
        place += entries[at];
      }
    }
  }
  const extras = new Map<number, unknown>();
  for (let row = 0; row < count && stored.offsets[count] > 0; row++) {
    if (!isValid(stored, row)) continue;
    const bytes = (stored.values as Uint8Array).slice(stored.offsets[row], stored.offsets[row + 1]);
    for (const [cell, value] of deserialize(bytes) as [number, unknown][]) {
      extras.set(row * cellCount + cell, value);
    }
  }
  return {
    keys: { entries, heap: longKeys.values as Uint8Array, count },
    states: { cells: viewAs(Float64Array, cells.values), extras },
  };
}

/** Each group's keys that are too long for its entry, end to end. */
function longKeyColumn(
  { entries, heap }: KeyEntries,
  { stride, bytesStarts }: KeyLayout,
  ids: Int32Array,
  memory: Allocator,
): Column {
  const offsets = memory.array(Int32Array, ids.length + 1);
  const values = memory.array(Uint8Array, heap.length);
  for (let row = 0, end = 0; row < ids.length && heap.length > 0; row++) {
    for (const start of bytesStarts) {
      const at = ids[row] * stride + start;
      if (entries[at] <= INLINE_KEY_BYTES) continue;
      for (let i = 0, from = entries[at + 2]; i < entries[at]; i++) values[end++] = heap[from + i];
    }
    offsets[row + 1] = end;
  }
  return makeColumn(BINARY, ids.length, { offsets, values });
}

function extrasColumn(
  extras: ReadonlyMap<number, unknown>,
  cellCount: number,
  ids: Int32Array,
  memory: Allocator,
): Column {
  if (extras.size === 0) return nullColumn(BINARY, ids.length, memory);
  const byGroup = Map.groupBy(extras, ([key]) => Math.floor(key / cellCount));
  const builder = new BytesBuilder(BINARY, ids.length, memory);
  for (const id of ids) {
    const own = byGroup.get(id)?.map(([key, value]) => [key % cellCount, value]);
    builder.append(own ? serialize(own) : null);
  }
  return builder.finish();
}
