import {
  allocateBits,
  type Allocator,
  type Column,
  isValid,
  makeColumn,
  takeColumn,
} from "../../../columns/mod.ts";
import { storageOf } from "../../../types/mod.ts";
import { toColumn } from "./conversions.ts";
import type { LeafReader } from "./leaf_reader.ts";
import { leavesOf, type ListNode, type Node } from "./nodes.ts";

/** Says which of a leaf's entries start a row of a node: those of the list around it. */
interface Scope {
  readonly repetition: number;
  readonly defined: number;
}

const TOP: Scope = { repetition: 0, defined: 0 };

/** Builds a column of `length` rows from the levels and values that its leaves have just read. */
export function assemble(
  node: Node,
  readers: ReadonlyMap<number, LeafReader>,
  length: number,
  memory: Allocator,
  scope = TOP,
): Column {
  // Every leaf below a node repeats that node's structure, so any one of them tells it.
  const reader = readers.get(leavesOf(node)[0].index)!;
  const validity = validityOf(reader, scope, node.defined, length, memory);
  if (node.kind === "leaf") {
    return toColumn(node, reader.values.finish(length, validity), { length, validity }, memory);
  }
  if (node.kind === "struct") {
    const children = node.members.map((member) => assemble(member, readers, length, memory, scope));
    return makeColumn(node.type, length, { validity, children });
  }
  const offsets = offsetsOf(reader, scope, node, length, memory);
  const inner = { repetition: node.repetition, defined: node.defined + 1 };
  const children = [assemble(node.item, readers, offsets[length], memory, inner)];
  const list = makeColumn(node.type, length, { validity, offsets, children });
  const storage = storageOf(node.type);
  return storage.kind === "fixedSizeList" ? toFixedSize(list, storage.size, memory) : list;
}

function validityOf(
  { definitions, repetitions, count }: LeafReader,
  scope: Scope,
  defined: number,
  length: number,
  memory: Allocator,
): Uint8Array | null {
  if (!definitions) return null;
  const bits = allocateBits(length, memory);
  let row = 0;
  let present = 0;
  for (let i = 0; i < count; i++) {
    if (repetitions && (repetitions[i] > scope.repetition || definitions[i] < scope.defined)) {
      continue;
    }
    const bit = +(definitions[i] >= defined);
    bits[row >> 3] |= bit << (row & 7);
    present += bit;
    row++;
  }
  if (row !== length) throw new Error("the members of a list disagree about its length");
  return present === length ? null : bits;
}

function offsetsOf(
  reader: LeafReader,
  scope: Scope,
  list: ListNode,
  length: number,
  memory: Allocator,
): Int32Array {
  const [repetitions, definitions] = [reader.repetitions!, reader.definitions!];
  const offsets = memory.array(Int32Array, length + 1);
  let items = 0;
  for (let i = 0, row = 0; i < definitions.length; i++) {
    if (repetitions[i] > list.repetition || definitions[i] < scope.defined) continue;
    if (repetitions[i] <= scope.repetition) offsets[row++] = items;
    if (definitions[i] > list.defined) items++;
  }
  offsets[length] = items;
  return offsets;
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
