import { visibleLines } from "./visible_text.ts";

/** The kind of fault that a {@link WeftError} reports. */
export type ErrorCode =
  | "schema"
  | "type"
  | "cast"
  | "overflow"
  | "parse"
  | "io"
  | "sql"
  | "udf"
  | "extension"
  | "limit";

/** Every error that Weft raises. The message says what went wrong, where, and what to do. */
export class WeftError extends Error {
  /** The name of the class. */
  override readonly name: string = "WeftError";
  /** The kind of fault, for programs that handle some and not others. */
  readonly code: ErrorCode;
  /**
   * Which `"io"` error it is, for those that a program may want to handle: a path or a pattern
   * names nothing, a file changed while it was read, another write got in the way, or a store
   * never said whether a write took effect.
   */
  declare readonly reason?: "not-found" | "changed" | "conflict" | "unconfirmed";

  /** Makes an error; `options.cause` keeps the error that led to it. */
  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    // Paths and other libraries' messages are put in as they are.
    super(visibleLines(String(message)), options);
    this.code = code;
    const cause = options?.cause;
    if (code === "io" && cause instanceof WeftError && cause.reason) this.reason = cause.reason;
  }
}

/** An error of the code `"io"` that says which it is. */
export function ioError(
  reason: WeftError["reason"],
  message: string,
  options?: ErrorOptions,
): WeftError {
  return Object.assign(new WeftError("io", message, options), reason && { reason });
}

export function hasReason(thrown: unknown, reason: WeftError["reason"]): thrown is WeftError {
  return thrown instanceof WeftError && thrown.reason === reason;
}

/** The message of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message;
  try {
    return String(thrown);
  } catch {
    return "a value that has no text";
  }
}
