// What the manual's examples take for granted.

import { fromColumns, type Series } from "../../mod.ts";
import type { ProviderModel } from "../../src/ai/mod.ts";

export { z } from "zod";

export const df = fromColumns({
  city: ["Oslo"],
  k: ["a"],
  mark: ["-"],
  review: ["Good"],
  text: ["Hello"],
  x: [1.5],
});
export const sales = fromColumns({ city: ["Oslo"], amount: [3], day: [new Date(0)] });
export const orders = fromColumns({ id: [1], status: ["open"] });
export const least = 3;
export const token = "secret";
export const authorization = "Bearer secret";

export const model = {} as ProviderModel;
export const openai = (_name: string): ProviderModel => model;
export const testPrime = (n: number): boolean => n === 2;

export class Model {
  constructor(_weights: string) {}

  label(text: string): string {
    return text;
  }

  embed(texts: Series<string>): number[][] {
    return texts.toArray().map(() => [0]);
  }
}

export { Model as Classifier };

export async function* fetchPages(
  _query: object,
): AsyncGenerator<{ id: number; status: string }[]> {
  yield [{ id: 1, status: "open" }];
}

export const database = {
  begin(_names: readonly string[]): void {},
  insert(_rows: unknown[]): void {},
  commit(): void {},
  rollback(): void {},
};
