// Decides a table's types once, from the evidence of all its files.

import type { FileDescription, InspectRequest } from "../../file_format.ts";
import { tableLabel } from "../lines/sample.ts";
import type { JsonEvidence } from "./inspect.ts";
import type { JsonLayout, Shape } from "./layout.ts";
import type { ValueGuess } from "./value_guess.ts";

export function decideJson(
  files: readonly JsonEvidence[],
  { types, warn }: InspectRequest,
): FileDescription<JsonLayout>[] {
  const guesses = new Map<string, ValueGuess>();
  for (const [name, guess] of files.flatMap((file) => [...file.guesses])) {
    guesses.set(name, guesses.get(name)?.merge(guess) ?? guess);
  }
  const sawAll = files.every((file) => file.sawAll);
  const shapes = new Map<string, Shape>();
  for (const [name, guess] of guesses) {
    const advise = (message: string): void =>
      warn(`${tableLabel(files.filter((file) => file.guesses.has(name)))}: ${message}`);
    if (!types.has(name)) shapes.set(name, guess.decide(name, sawAll, advise));
    else shapes.set(name, { type: types.get(name)!, declared: true });
  }
  for (const [name, type] of types) shapes.set(name, { type, declared: true });
  return files.map(({ guesses, layout, estimatedRows, sawAll, pathColumns }) => {
    // A key that the samples lack may occur later, and a file without records has any column.
    const others = !layout.recordsAreObjects
      ? []
      : !sawAll
      ? shapes.keys()
      : guesses.size === 0
      ? types.keys()
      : [];
    const names = [...guesses.keys(), ...[...others].filter((name) => !pathColumns?.has(name))];
    const columns = new Map(names.map((name) => [name, shapes.get(name)!]));
    const fields = [...columns].map(([name, { type }]) => ({ name, type }));
    return { fields, layout: { ...layout, columns }, estimatedRows };
  });
}
