import { storageOf, type Type } from "../types/mod.ts";

/**
 * One row's value inside a generated loop. Each member is a name or a constant, so it can be
 * repeated freely. Booleans and floats are JS values. Every type stored as an integer is a `Whole`.
 * Text and binary are the bytes of the array `value` from `start` to `end`.
 */
export interface InlineValue {
  readonly type: Type;
  readonly value: string;
  /** Whether there is a value. Exactly `"true"` when no row can be null. */
  readonly valid: string;
  readonly start?: string;
  readonly end?: string;
}

/** What a function uses to write its part of a loop. No text of the user's may go into the code. */
export interface InlineCode {
  /** Adds statements to the loop's body. */
  add(...lines: string[]): void;
  /** A name that nothing else has, such as `sum3`. */
  name(hint: string): string;
  /** Adds `const name = source` and gives the name. */
  define(hint: string, source: string): string;
  /** Passes a JS value, such as a helper function, into the loop and gives its name there. */
  bind(hint: string, value: unknown): string;
}

/** How a loop holds a value: `narrow` integers are always numbers, `wide` ones are `Whole`s. */
export type InlineForm = "null" | "bool" | "float" | "narrow" | "wide" | "bytes";

/** How a loop holds values of the type, or null if it can only tell whether they are null. */
export function inlineForm(type: Type): InlineForm | null {
  if (type.kind === "extension") return inlineForm(type.storage);
  // Its bytes neither sort nor compare as intervals do.
  if (type.kind === "interval") return null;
  const { kind } = storageOf(type);
  switch (kind) {
    case "null":
    case "bool":
      return kind;
    case "float32":
    case "float64":
      return "float";
    case "int64":
    case "uint64":
    case "decimal128":
      return "wide";
    case "binary":
    case "fixedSizeBinary":
      return "bytes";
    case "list":
    case "fixedSizeList":
    case "struct":
    case "object":
      return null;
    default:
      return "narrow";
  }
}

/** A name that is true where none of the values is null. */
export function allValid(code: InlineCode, values: readonly InlineValue[]): string {
  const checks = [...new Set(values.map((value) => value.valid))].filter((valid) =>
    valid !== "true"
  );
  return checks.length > 1 ? code.define("valid", checks.join(" && ")) : checks[0] ?? "true";
}

/** Adds statements that run only where `condition` holds. */
export function addGuarded(code: InlineCode, condition: string, write: () => void): void {
  if (condition === "true") return write();
  code.add(`if (${condition}) {`);
  write();
  code.add("}");
}

/** A value that is null where an argument is. `source` must not raise on what lies under a null. */
export function inlineResult(
  code: InlineCode,
  type: Type,
  args: readonly InlineValue[],
  source: string,
): InlineValue {
  return { type, valid: allValid(code, args), value: code.define("result", source) };
}
