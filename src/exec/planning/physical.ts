import type { Loop } from "../../compile/mod.ts";
import type { CallExpr, LiteralExpr } from "../../expr/mod.ts";
import type { JoinKind, ScanRequest, SinkRef, SourceRef } from "../../plan/mod.ts";
import type { Field } from "../../types/mod.ts";

/** How a plan runs: streams of batches, joined together on the calling thread. */
export type Physical =
  | Pipeline
  | SortNode
  | {
    readonly kind: "limit";
    readonly input: Physical;
    readonly offset: number;
    readonly count: number | null;
  }
  | { readonly kind: "concat"; readonly inputs: readonly Physical[] }
  | UnmatchedNode;

/** Runs a fragment over a scan or over another stream, on several threads unless it is pinned. */
export interface Pipeline {
  readonly kind: "pipeline";
  /** Null when the fragment scans. */
  readonly input: Physical | null;
  readonly fragment: Fragment;
  /** The tables that its probe steps search. */
  readonly builds: readonly JoinBuild[];
  readonly pinned: boolean;
}

/** Its input has `width` columns to hand on, followed by any keys that are not among them. */
export interface SortNode {
  readonly kind: "sort";
  readonly input: Physical;
  readonly fields: readonly Field[];
  readonly width: number;
  readonly keys: readonly {
    readonly column: number;
    readonly desc: boolean;
    readonly nullsFirst: boolean;
  }[];
  readonly limit: number | null;
}

/** The held rows of an outer join that no probe has hit. A column is a held one, or null. */
export interface UnmatchedNode {
  readonly kind: "unmatched";
  readonly build: JoinBuild;
  readonly columns: readonly (Field & { readonly held: number })[];
}

/** The side of a join that is held in memory. Its input has the payload, followed by the keys. */
export interface JoinBuild {
  readonly input: Physical;
  readonly payload: readonly Field[];
  readonly keys: readonly Field[];
  readonly tracksMatches: boolean;
}

/** What one thread does to one piece of input. It is plain data, and is sent to the workers. */
export interface Fragment {
  readonly scan: { readonly source: SourceRef; readonly request: ScanRequest } | null;
  readonly steps: readonly Step[];
  /** A last loop that aggregates. Its outputs are the arguments of whole-group aggregates. */
  readonly grouping: Loop | null;
}

export type Step =
  | LoopStage
  | ConstantStep
  | CallStep
  | BranchStep
  | ProbeStep
  | ExplodeStep
  | GenerateStep
  | EncodeStep;

/** A step gets `inputs`, and gives `outputs`, chosen by name from those and from what it makes. */
interface StepBase<Kind> {
  readonly kind: Kind;
  readonly inputs: readonly Field[];
  readonly outputs: readonly Field[];
}

export interface LoopStage extends StepBase<"loop">, Loop {}

export interface ConstantStep extends StepBase<"constant"> {
  readonly name: string;
  readonly literal: LiteralExpr;
}

/** A call of a kernel. Each of its arguments is a column or a literal. */
export interface CallStep extends StepBase<"call"> {
  readonly name: string;
  readonly call: CallExpr;
}

/** Steps that compute one column, on the rows that choose them. */
export interface Arm {
  readonly inputs: readonly Field[];
  readonly steps: readonly Step[];
}

/** A conditional that no loop can hold, because of its type or of a kernel in a branch. */
export interface BranchStep extends StepBase<"branch"> {
  readonly name: string;
  readonly condition: string;
  readonly arms: readonly [Arm, Arm];
}

export interface ProbeStep extends StepBase<"probe"> {
  readonly loop: Loop;
  readonly how: JoinKind;
  /** Its table's place among the pipeline's builds. */
  readonly table: number;
  readonly payload: readonly Field[];
}

export interface ExplodeStep extends StepBase<"explode"> {
  readonly lists: readonly { readonly list: string; readonly name: string }[];
  readonly keepsEmptyRows: boolean;
}

/** Calls of generators. Each of their arguments is a column. */
export interface GenerateStep extends StepBase<"generate"> {
  readonly calls: readonly { readonly name: string; readonly call: CallExpr }[];
}

/** Its inputs are the sink's columns, in order. */
export interface EncodeStep extends StepBase<"encode"> {
  readonly sink: SinkRef;
}
