import type { Type } from "../../../types/mod.ts";

export const PHYSICAL = {
  bool: 0,
  int32: 1,
  int64: 2,
  int96: 3,
  float: 4,
  double: 5,
  bytes: 6,
  fixed: 7,
};

/** How to build a column from a file's leaves, as plain data. */
export type Node = Leaf | ListNode | StructNode;

interface Common {
  readonly type: Type;
  /** A value is not null when its definition level is at least this. */
  readonly defined: number;
}

export interface Leaf extends Common {
  readonly kind: "leaf";
  /** Its position among a row group's column chunks. */
  readonly index: number;
  readonly physical: number;
  /** The size of a stored value; 1 for a boolean and 0 for a byte array. */
  readonly widthBytes: number;
  /** How many lists it is inside. */
  readonly repetition: number;
  /** What its stored values are, when the physical type and `type` do not tell. */
  readonly stored?: "float16" | "interval" | "milliseconds";
  /** No logical type says what its values mean. */
  readonly bare: boolean;
}

/** A list or a map. It has an item wherever the definition level is above `defined`. */
export interface ListNode extends Common {
  readonly kind: "list";
  /** The repetition level at which a further item of the same list starts. */
  readonly repetition: number;
  readonly item: Node;
}

export interface StructNode extends Common {
  readonly kind: "struct";
  readonly members: readonly Node[];
}

export function leavesOf(node: Node): Leaf[] {
  if (node.kind === "leaf") return [node];
  return node.kind === "list" ? leavesOf(node.item) : node.members.flatMap(leavesOf);
}
