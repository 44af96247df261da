import {
  type Builder,
  type Column,
  getBit,
  HEAP,
  intersectValidity,
  Misfit,
  presentValueReader,
  type Reader,
  valueReader,
} from "../columns/mod.ts";
import { isPlainObject, messageOf, preview, WeftError } from "../support/mod.ts";
import type { UdfSettings } from "./options.ts";

/** A call's arguments in order: null for the next column, or a plain value to hand in as it is. */
export type ArgumentList = readonly ({ readonly value: unknown } | null)[];

/** Whether another thread would get equal values. A class instance would lose its methods. */
export function survivesCloning(value: unknown, depth = 0): boolean {
  if (typeof value === "function" || typeof value === "symbol" || depth > 32) return false;
  if (typeof value !== "object" || value === null) return true;
  if (Array.isArray(value) || isPlainObject(value)) {
    return Object.values(value).every((item) => survivesCloning(item, depth + 1));
  }
  const { constructor } = value;
  if (constructor === Map || constructor === Set) {
    return survivesCloning([...value as Set<unknown>], depth + 1);
  }
  return constructor === Date || constructor === RegExp ||
    (ArrayBuffer.isView(value) && constructor.name.endsWith("Array"));
}

/** One batch's arguments to a row function. */
export class RowArguments {
  readonly readers: readonly Reader[];
  /** The rows to call the function on, or null for all. */
  readonly called: Uint8Array | null;
  readonly #name: string;

  constructor({ name, passesNulls }: UdfSettings, list: ArgumentList, columns: readonly Column[]) {
    const readers = columns.map((column) =>
      passesNulls ? valueReader(column) : presentValueReader(column)
    );
    this.readers = list.map((plain) => plain ? () => plain.value : readers.shift()!);
    this.called = passesNulls ? null : columns.reduce<Uint8Array | null>(
      (rows, { validity, length }) => intersectValidity(rows, validity, length, HEAP),
      null,
    );
    this.#name = name;
  }

  isCalled(row: number): boolean {
    return this.called === null || getBit(this.called, row);
  }

  at(row: number): unknown[] {
    return this.readers.map((read) => read(row));
  }

  /** Stores a row's result, or raises if it does not fit. */
  append(builder: Builder, value: unknown, row: number): void {
    try {
      builder.append(value);
    } catch (thrown) {
      throw this.failure(thrown, row);
    }
  }

  /** The error for what a row's call threw, or for its result not fitting. */
  failure(thrown: unknown, row: number): WeftError {
    const args = this.at(row);
    const call = `${this.#name}(${args.map(preview).join(", ")})`;
    if (thrown instanceof Misfit) {
      return new WeftError(
        "udf",
        `${call} gave a wrong result: ${thrown.message}. Change the function or its \`returns\`.`,
      );
    }
    const mixesBigints = thrown instanceof TypeError && /bigint/i.test(thrown.message) &&
      args.some((arg) => typeof arg === "bigint");
    const advice = mixesBigints
      ? "An Int64 past 2^53 arrives as a bigint. Use cast(DataType.bigint()) to get one for every row."
      : "Handle that case in the function, or filter such rows out first.";
    return new WeftError(
      "udf",
      `${call} threw: ${messageOf(thrown).replace(/\.$/, "")}. ${advice}`,
      { cause: thrown },
    );
  }
}
