import type { Column } from "../columns/mod.ts";
import type { HeapArena, KernelName, TextStore } from "../kernels/mod.ts";

/**
 * One aggregate's states in a heap: group `g` has its own at `address + g * stride`. They start as
 * zeros. Group -1 has one too, which takes the rows that do not count.
 */
export interface States {
  readonly address: number;
  readonly stride: number;
  /** Where long text is copied to. If it is null, the arguments outlast the states. */
  readonly texts: TextStore | null;
}

/** Some rows to add. There is at least one. */
export interface Update {
  readonly states: States;
  /** The address of each row's group, or 0 if all are in group 0. */
  readonly groups: number;
  /** How many groups there are, if rows may share one. */
  readonly groupCount?: number;
  readonly args: readonly Column[];
  readonly length: number;
  readonly memory: HeapArena;
}

/** An aggregate whose state has a fixed size, and is updated and merged by kernels. */
export interface Accumulator {
  /** From `kernels/constants/aggregates.ts`. With `size`, it tells `mergeStates` what to do. */
  readonly family: number;
  readonly size: number;
  /** A multiple of 8. */
  readonly stateBytes: number;
  /** Aggregates of the same arguments that agree in this keep one state between them. */
  readonly stateName: string;
  /** The state starts with a text cell. */
  readonly holdsText?: boolean;
  /** It sees every row. Otherwise those with a null are left out, or sent to group -1. */
  readonly readsNulls?: boolean;
  /** The kernel that updates it, for `explain`. */
  readonly kernel: KernelName;
  update(update: Update): void;
  /** The results of the first `length` groups. */
  finish(states: States, length: number, memory: HeapArena): Column;
}
