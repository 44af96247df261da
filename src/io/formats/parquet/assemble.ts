import {
  type Allocator,
  type Column,
  isValid,
  makeColumn,
  takeColumn,
} from "../../../columns/mod.ts";
import type { HeapArena } from "../../../kernels/mod.ts";
import { storageOf } from "../../../types/mod.ts";
import type { LeafReader } from "./leaf_reader.ts";
import { type Scope, TOP } from "./levels.ts";
import { leavesOf, type Node } from "./nodes.ts";

/** Builds a column of `length` rows from the levels and values that its leaves have just read. */
export function assemble(
  node: Node,
  readers: ReadonlyMap<number, LeafReader>,
  length: number,
  memory: HeapArena,
  scope: Scope = TOP,
): Column {
  // Every leaf below a node repeats that node's structure, so any one of them tells it.
  const { levels, values } = readers.get(leavesOf(node)[0].index)!;
  const validity = levels.validity(scope, node.defined, length, memory);
  if (node.kind === "leaf") return values.finish(length, validity, memory);
  if (node.kind === "struct") {
    const children = node.members.map((member) => assemble(member, readers, length, memory, scope));
    return makeColumn(node.type, length, { validity, children });
  }
  const offsets = levels.offsets(scope, node, length, memory);
  const inner = { repetition: node.repetition, defined: node.defined + 1 };
  const children = [assemble(node.item, readers, offsets[length], memory, inner)];
  const list = makeColumn(node.type, length, { validity, offsets, children });
  const storage = storageOf(node.type);
  return storage.kind === "fixedSizeList" ? toFixedSize(list, storage.size, memory) : list;
}

/** A null fixed-size list still has its items in Arrow, though not in Parquet. */
function toFixedSize(list: Column, size: number, memory: Allocator): Column {
  const { type, length, validity, offsets, children: [items] } = list;
  for (let row = 0; row < length; row++) {
    if (isValid(list, row) && offsets[row + 1] - offsets[row] !== size) {
      throw new Error(`a list does not have the ${size} items that its type states`);
    }
  }
  if (!validity) return makeColumn(type, length, { children: [items] });
  const rows = memory.array(Int32Array, length * size);
  for (let row = 0, to = 0; row < length; row++) {
    const valid = isValid(list, row);
    for (let k = 0; k < size; k++) rows[to++] = valid ? offsets[row] + k : -1;
  }
  return makeColumn(type, length, { validity, children: [takeColumn(items, rows, memory, true)] });
}
