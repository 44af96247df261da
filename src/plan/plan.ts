import type { Expr, NamedExpr } from "../expr/mod.ts";
import type { Field } from "../types/mod.ts";
import type { SinkRef } from "./sink.ts";
import type { ScanRequest, SourceRef } from "./source.ts";

/** A query as immutable, plain data. Every node knows the columns that it gives. */
export type Plan =
  | ScanPlan
  | ProjectPlan
  | FilterPlan
  | LimitPlan
  | SortPlan
  | JoinPlan
  | AggregatePlan
  | ExplodePlan
  | GeneratePlan
  | ConcatPlan
  | EncodePlan;

interface Node<Kind> {
  readonly kind: Kind;
  readonly fields: readonly Field[];
}

interface UnaryNode<Kind> extends Node<Kind> {
  readonly input: Plan;
}

export interface ScanPlan extends Node<"scan"> {
  readonly source: SourceRef;
  readonly request: ScanRequest;
}

export interface ProjectPlan extends UnaryNode<"project"> {
  readonly columns: readonly NamedExpr[];
}

export interface FilterPlan extends UnaryNode<"filter"> {
  readonly predicate: Expr;
}

/** Skips `offset` rows, then gives `count`, or with null all the rest. */
export interface LimitPlan extends UnaryNode<"limit"> {
  readonly offset: number;
  readonly count: number | null;
}

export interface SortKey {
  readonly expr: Expr;
  readonly desc: boolean;
  readonly nullsFirst: boolean;
}

export interface SortPlan extends UnaryNode<"sort"> {
  readonly keys: readonly SortKey[];
  /** Only this many of the first rows are given. */
  readonly limit: number | null;
}

/** A cross join is an inner join with no keys, and a right join is a left join turned round. */
export type JoinKind = "inner" | "left" | "outer" | "semi" | "anti";

/** One column of a join's result, and where it comes from. */
export interface JoinColumn {
  readonly name: string;
  readonly side: "left" | "right";
  readonly source: string;
}

/** The right input is held in memory, and the left streams past it. */
export interface JoinPlan extends Node<"join"> {
  readonly how: JoinKind;
  readonly left: Plan;
  readonly right: Plan;
  /** Each pair of keys has one type, which loops can hash. */
  readonly leftKeys: readonly Expr[];
  readonly rightKeys: readonly Expr[];
  readonly columns: readonly JoinColumn[];
}

/** Gives the keys, which loops can hash, then the aggregates, each a call of one. */
export interface AggregatePlan extends UnaryNode<"aggregate"> {
  readonly keys: readonly NamedExpr[];
  readonly aggregates: readonly NamedExpr[];
}

/** Replaces list columns by their items, side by side. */
export interface ExplodePlan extends UnaryNode<"explode"> {
  readonly columns: readonly string[];
  readonly keepsEmptyRows: boolean;
}

/** Adds a column for each call of a generator, side by side. */
export interface GeneratePlan extends UnaryNode<"generate"> {
  readonly calls: readonly NamedExpr[];
}

/** The rows of one input after another. All have the same columns. */
export interface ConcatPlan extends Node<"concat"> {
  readonly inputs: readonly Plan[];
}

/** Turns rows into pieces of files. Only the writer that made the node can read its output. */
export interface EncodePlan extends UnaryNode<"encode"> {
  readonly sink: SinkRef;
}
