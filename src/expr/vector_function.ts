import type { Column } from "../columns/mod.ts";
import type { HeapArena, KernelName } from "../kernels/mod.ts";

/** The rows of one call of a {@link VectorFunction}. There is at least one. */
export interface VectorInput {
  /** A column of one row, such as a literal, stands for every row. */
  readonly args: readonly Column[];
  readonly length: number;
  /** The rows where no argument is null, or null for all. Other rows must raise no error. */
  readonly validity: Uint8Array | null;
  /** For the result, and for anything temporary. */
  readonly memory: HeapArena;
}

/** A pure scalar that computes a whole batch at once. Making one must be cheap: plans do it too. */
export interface VectorFunction {
  /** The kernels that it calls, for `explain`. */
  readonly kernels: readonly KernelName[];
  /** It may give a value where an argument is null. Otherwise it never sees a null literal. */
  readonly readsNulls?: boolean;
  /** Gives `length` rows, with their validity. The result may share memory with the arguments. */
  run(input: VectorInput): Column;
}
