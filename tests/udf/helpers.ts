import { fromColumns, WeftError } from "../../mod.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";

export const upTo = (count) => Array.from({ length: count }, (_, i) => i);

/** A frame whose column x counts from zero. */
export const numbers = (count) => fromColumns({ x: upTo(count) });

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Rejects when the signal aborts, as `fetch` does. */
export const aborted = (signal) =>
  new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));

/** The values of one expression. */
export async function valuesOf(frame, expression, options?) {
  return (await frame.select(expression.alias("value")).toColumns(options)).value;
}

/** The error with the code `udf` that the work ends in. */
export async function failureOf(work, messagePart) {
  const error = await assertRejects(() => work, WeftError, messagePart);
  assertEquals(error.code, "udf");
  return error;
}

/**
 * Counts async calls, and the most that were in flight at once. None ends before `expected` are, so
 * that a busy machine cannot lower the count.
 */
export function gauge(expected = 1) {
  const deadline = performance.now() + 4000;
  const seen = { calls: 0, now: 0, most: 0 };
  const during = async (work) => {
    seen.calls++;
    seen.most = Math.max(seen.most, ++seen.now);
    try {
      while (seen.most < expected && performance.now() < deadline) await sleep(1);
      return await work();
    } finally {
      seen.now--;
    }
  };
  return Object.assign(seen, { during });
}
