import { type HeapArena, heapOf } from "../kernels/mod.ts";
import { type ArrayClass, type Column, makeColumn, type Values } from "./column.ts";

/**
 * A column without children, with its buffers where the arena's kernels can read them: each one's
 * address is its `byteOffset`. Only what lies elsewhere is copied.
 */
export function residentColumn(column: Column, memory: HeapArena): Column {
  const { type, length, validity, values, offsets } = column;
  const isHere = (view: ArrayBufferView | null): boolean =>
    !view?.byteLength || heapOf(view) === memory.heap;
  if (isHere(values) && isHere(offsets) && isHere(validity)) return column;
  const parts = { validity: validity && residentView(validity, memory) };
  if (offsets.length === 0) {
    return makeColumn(type, length, { ...parts, values: residentView(values, memory) });
  }
  if (isHere(values)) {
    return makeColumn(type, length, { ...parts, values, offsets: residentView(offsets, memory) });
  }
  // A slice of text still has the bytes of all the other rows.
  const [first, last] = [offsets[0], offsets[length]];
  const shifted = first === 0
    ? residentView(offsets, memory)
    : memory.output(Int32Array, length + 1);
  if (first !== 0) {
    memory.kernels.shiftOffsets(memory.address(offsets), length + 1, -first, shifted.byteOffset);
  }
  const bytes = residentView(values.subarray(first, last), memory);
  return makeColumn(type, length, { ...parts, offsets: shifted, values: bytes });
}

/** The view itself if it lies in the arena's heap, and else a copy that does. */
export function residentView<View extends Values>(view: View, memory: HeapArena): View {
  if (heapOf(view) === memory.heap) return view;
  return memory.heap.view(view.constructor as ArrayClass<View>, memory.address(view), view.length);
}
