// Which columns the functions of models take.

import { byType, type DataType, Expression, WeftError } from "../../mod.ts";
import { preview } from "../support/mod.ts";

const KINDS = {
  "text": ["string"],
  "images": ["image"],
  "text, images or bytes": ["string", "image", "binary"],
};

export type Wanted = keyof typeof KINDS;

export function checkExpression(name: string, input: unknown): Expression {
  if (input instanceof Expression) return input;
  const problem = `${name}() takes an expression, such as col("text"), not ${preview(input)}.`;
  throw new WeftError("type", problem);
}

/** Calls `fn` once the inputs have met a frame, and only if each is of a wanted kind or all null. */
export function onInputs(
  caller: string,
  inputs: readonly Expression[],
  wanted: Wanted,
  fn: (inputs: Expression[], types: DataType[]) => unknown,
): never {
  return byType((...types) => {
    const wrong = types.find(({ kind }) => kind !== "null" && !KINDS[wanted].includes(kind));
    if (!wrong) return (...given: Expression[]) => fn(given, types);
    const advice = wanted === "text"
      ? "Cast it, or pick another column."
      : wrong.kind === "binary"
      ? "Use image.decode() first."
      : "Images come from url.download() and image.decode().";
    throw new WeftError("type", `${caller} takes ${wanted}, not ${wrong}. ${advice}`);
  })(...inputs) as never;
}

/** Calls a function of one column. It gets images in RGB, which is what local models take. */
export function onInput(
  caller: string,
  input: Expression,
  wanted: "text" | "images",
  fn: (input: never) => unknown,
): never {
  return onInputs(caller, [input], wanted, ([given], [{ mode }]) => {
    const isReady = wanted === "text" || mode === "RGB";
    return fn((isReady ? given : given.image.toMode("RGB")) as never);
  });
}
