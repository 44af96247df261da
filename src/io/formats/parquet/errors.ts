import { WeftError } from "../../../support/mod.ts";
import { damagedFile } from "../../file_errors.ts";

/** Thrown for a feature that a sound file may use, so that the error does not call it damaged. */
export class Unsupported extends Error {}

/** Thrown when a text column holds bytes that are not UTF-8. */
export class InvalidText extends Error {}

export class EndsEarly extends Error {}

export function endsEarly(): Error {
  return new EndsEarly("its data ends too early");
}

/** Turns what a decoder threw into an error that names the file and a place in it. */
export function placed(cause: unknown, label: string, place: string): WeftError {
  const at = `${label}, ${place}`;
  if (cause instanceof WeftError) {
    return new WeftError(cause.code, `${at}: ${cause.message}`, { cause });
  }
  if (cause instanceof InvalidText) {
    return new WeftError(
      "parse",
      `${at}: the text is not UTF-8. Give the column the type Uint8Array in the schema option.`,
    );
  }
  if (!(cause instanceof Unsupported)) return damagedFile(label, cause, place);
  return new WeftError(
    "parse",
    `${at}: Weft cannot read ${cause.message}. Write the file again without it, ` +
      "or leave the column out with exclude.",
  );
}
