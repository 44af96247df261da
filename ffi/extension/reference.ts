import type { AggregateKernel, CallContext, FunctionRef, Kernel } from "../../src/expr/mod.ts";
import type { Field, Type } from "../../src/types/mod.ts";
import type { Role } from "./library.ts";

/** Finds a native function again on any thread, in any process. */
export interface NativeRef extends FunctionRef {
  readonly source: "native";
  readonly path: string;
  readonly role: Role;
  readonly isolated: boolean;
  /** Spares threads of the loading process a second `init`, while that instance has users. */
  readonly loaded?: { readonly process: string; readonly address: number; readonly index: number };
}

/** What planning learnt of one call. It is plain data. */
export interface CallPlan {
  readonly inputs: readonly Field[];
  readonly result: Field;
  /** An aggregate's state; null for a scalar. */
  readonly state: Type | null;
}

/** A library that has been opened. */
export interface OpenLibrary {
  readonly name: string;
  readonly refs: readonly NativeRef[];
  release(): void;
}

/** Where native code runs: in this process or in a child. */
export interface Venue {
  open(path: string): OpenLibrary;
  plan(ref: NativeRef, inputs: readonly Field[]): CallPlan;
  scalar(ref: NativeRef, plan: CallPlan, context: CallContext): Kernel;
  aggregate(ref: NativeRef, plan: CallPlan, context: CallContext): AggregateKernel;
}
