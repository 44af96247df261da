import { type ErrorCode, messageOf, WeftError } from "./errors.ts";

/** An error as plain data. Cloning an `Error` itself would lose its class and fields. */
export interface PackedError {
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  readonly weftCode?: ErrorCode;
  readonly fields: Record<string, string | number | boolean>;
  readonly cause?: PackedError;
}

const MAX_CAUSE_DEPTH = 8;
const STANDARD_ERRORS = [TypeError, RangeError, SyntaxError, ReferenceError, URIError];

/** Turns a thrown value into data that can cross to another thread or process. */
export function packError(thrown: unknown, depth = 0): PackedError {
  if (!(thrown instanceof Error)) return { name: "Error", message: messageOf(thrown), fields: {} };
  const simple = Object.entries(thrown).filter(([, value]) =>
    ["string", "number", "boolean"].includes(typeof value)
  );
  const hasCause = thrown.cause !== undefined && depth < MAX_CAUSE_DEPTH;
  return {
    name: thrown.name,
    message: thrown.message,
    stack: thrown.stack,
    weftCode: thrown instanceof WeftError ? thrown.code : undefined,
    fields: Object.fromEntries(simple),
    cause: hasCause ? packError(thrown.cause, depth + 1) : undefined,
  };
}

/** Rebuilds what {@link packError} took apart. */
export function unpackError(packed: PackedError): Error {
  const options = packed.cause && { cause: unpackError(packed.cause) };
  const Class = STANDARD_ERRORS.find((standard) => standard.name === packed.name) ?? Error;
  const error = packed.weftCode
    ? new WeftError(packed.weftCode, packed.message, options)
    : new Class(packed.message, options);
  return Object.assign(error, packed.fields, { name: packed.name, stack: packed.stack });
}
