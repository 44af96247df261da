import type { Plan } from "./plan.ts";
import type { SourceRef } from "./source.ts";

/** A part of a query that several of its steps scan. Only the optimizer makes one. */
export interface SharedRef extends SourceRef {
  readonly format: "shared";
  /** Gives those of the fields that some scan asks for. */
  plan: Plan;
}

export function isShared(ref: SourceRef): ref is SharedRef {
  return ref.format === "shared";
}
