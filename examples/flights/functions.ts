// Your own functions. With `module`, every thread can import them and run them.
import { func } from "../../mod.ts";

const module = import.meta.url;

/** A row function: one value in, one out. */
export const isLate = func((minutes: number) => minutes >= 15, { returns: Boolean, module });

/** A generator: a row for each value that it yields. */
export const statesTouched = func(function* (from: string, to: string) {
  yield from;
  if (to !== from) yield to;
}, { returns: String, module });
