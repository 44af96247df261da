import { WeftError } from "../support/mod.ts";

/** The `Temporal` object, which Node 20 lacks. */
export function temporal(purpose: string): typeof Temporal {
  if (typeof Temporal !== "undefined") return Temporal;
  throw new WeftError(
    "type",
    `${purpose} needs Temporal, which this runtime lacks. Run with Deno or Bun, or load a polyfill first.`,
  );
}
