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

  /** Makes an error; `options.cause` keeps the error that led to it. */
  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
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
