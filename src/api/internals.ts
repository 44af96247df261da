// What the public objects wrap. It is kept here so that none of it becomes part of their API.

import type { Syntax } from "../expr/mod.ts";
import type { Plan } from "../plan/mod.ts";
import { preview, WeftError } from "../support/mod.ts";

export const syntaxes = new WeakMap<object, Syntax>();
export const plans = new WeakMap<object, Plan>();

/** The syntax inside an expression, or undefined for any other value. */
export function syntaxOf(value: unknown): Syntax | undefined {
  return syntaxes.get(value as object);
}

/** The plan inside a frame. */
export function planOf(frame: unknown): Plan {
  const plan = plans.get(frame as object);
  if (plan) return plan;
  const advice = frame instanceof Promise ? " It needs an await." : "";
  throw new WeftError("type", `Expected a DataFrame but got ${preview(frame)}.${advice}`);
}
