// Tensors and images as their plain elements with a shape, which is how they are cast.

import {
  type Allocator,
  buildColumn,
  type Column,
  itemStart,
  makeColumn,
} from "../../columns/mod.ts";
import { childTypes, imageChannels, storageOf, type Type, UINT64 } from "../../types/mod.ts";

/** Whether each row has a shape of its own, and so is stored as a struct. */
export function isFreelyShaped(type: Type): boolean {
  return (type.kind === "tensor" || type.kind === "image") && storageOf(type).kind === "struct";
}

/** The type of the list that holds a row's elements. */
export function elementsType(type: Type): Type {
  return isFreelyShaped(type) ? childTypes(type)[0] : type;
}

export function elementsOf(column: Column): Column {
  return isFreelyShaped(column.type)
    ? { ...column.children[0], validity: column.validity }
    : column;
}

/** A tensor of free shape from `elements`, with the shapes that `source` has. A list has one dimension. */
export function toFreeTensor(
  type: Type,
  elements: Column,
  source: Column,
  memory: Allocator,
): Column {
  const { length, validity } = elements;
  const shapes = Array.from({ length }, shapeReader(source));
  const children = [
    { ...elements, validity: null },
    buildColumn({ kind: "list", item: UINT64 }, shapes, memory),
  ];
  return makeColumn(type, length, { validity, children });
}

function shapeReader(column: Column): (_: unknown, row: number) => readonly number[] {
  const { type, children } = column;
  if (type.kind === "tensor" && type.shape) return () => type.shape!;
  if (type.kind !== "image") {
    const start = itemStart(column);
    return (_, row) => [start(row + 1) - start(row)];
  }
  const { size, mode } = type;
  if (size && mode) return () => [size.height, size.width, imageChannels(mode)];
  const [, channels, heights, widths] = children;
  return (_, row) => [heights, widths, channels].map(({ values }) => values[row]);
}
