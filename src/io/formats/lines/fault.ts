import type { ErrorCode } from "../../../support/mod.ts";
import { MAX_RECORD_BYTES } from "./limits.ts";

/** What is wrong at a position in some bytes. Whoever knows the file turns it into an error. */
export class Fault extends Error {
  at: number;
  readonly code: ErrorCode;
  /** The table's column, as the message shows it. Without one it gives the character's. */
  column: string | null;

  constructor(at: number, message: string, options: { code?: ErrorCode; column?: string } = {}) {
    super(message);
    this.at = at;
    this.code = options.code ?? "parse";
    this.column = options.column ?? null;
  }
}

/** Makes a fault's position count from `start` bytes earlier. Other errors pass unchanged. */
export function shifted(error: unknown, start: number): unknown {
  if (error instanceof Fault) error.at += start;
  return error;
}

export function recordTooLong(at: number, advice: string): Fault {
  const limit = `the limit of ${MAX_RECORD_BYTES >> 20} MiB`;
  const message = `the record that starts here is longer than ${limit}. ${advice}`;
  return new Fault(at, message, { code: "limit" });
}
