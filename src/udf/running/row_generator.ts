import { END_OF_ROW, type RowGenerator, type RowValues } from "../../expr/mod.ts";
import { untilAborted } from "../../support/mod.ts";
import { type CallShape, RowArguments } from "../arguments.ts";
import { inCallScope, type UdfContext } from "../call_scope.ts";
import { type AnyFunction, calleeOf } from "../user_function.ts";
import type { Caller } from "./caller.ts";
import { FedValues } from "./fed_values.ts";

/** Runs a generator function, sync or async, on each row. */
export function rowGenerator(caller: Caller, shape: CallShape): RowGenerator {
  const { keepsEmptyRows, passesNulls, retries } = caller.settings;
  return {
    keepsEmptyRows,
    async over(columns, length) {
      const args = new RowArguments(shape, columns, passesNulls);
      if (!caller.mayLoop || retries > 0) return new FedValues(caller, args, length);
      return new DirectValues(caller, args, await untilAborted(caller.loopTarget(), caller.signal));
    },
    close: () => caller.close(),
  };
}

/** The values of a sync generator, each pulled when it is wanted. */
class DirectValues implements RowValues {
  readonly #caller: Caller;
  readonly #args: RowArguments;
  readonly #fn: AnyFunction;
  readonly #target: { self: object; context: UdfContext };
  #iterator: Iterator<unknown> | null = null;
  #row = 0;

  constructor(caller: Caller, args: RowArguments, target: { self: object; context: UdfContext }) {
    this.#caller = caller;
    this.#args = args;
    this.#fn = calleeOf(caller.fn);
    this.#target = target;
  }

  within<Result>(work: () => Result): Result {
    return inCallScope(this.#target.context, work);
  }

  next(row: number): unknown {
    if (this.#iterator === null && !this.#args.isCalled(row)) return END_OF_ROW;
    try {
      const step = (this.#iterator ??= this.#start(row)).next();
      if (!step.done) return step.value;
    } catch (thrown) {
      this.#iterator = [].values();
      this.#caller.giveUp(this.#args.at(row), thrown);
      return null;
    }
    this.#iterator = null;
    return END_OF_ROW;
  }

  async arrival(): Promise<void> {}

  refuse(thrown: unknown, row: number): void {
    this.#caller.refuse(this.#args.at(row), thrown);
  }

  close(): Promise<void> {
    try {
      this.within(() => this.#iterator?.return?.());
    } catch (thrown) {
      if (!this.#caller.signal.aborted) this.#caller.giveUp(this.#args.at(this.#row), thrown);
    }
    return Promise.resolve();
  }

  #start(row: number): Iterator<unknown> {
    const { readers } = this.#args;
    this.#row = row;
    // The usual one or two arguments need no array.
    const iterator = readers.length === 1
      ? this.#fn.call(this.#target.self, readers[0](row))
      : readers.length === 2
      ? this.#fn.call(this.#target.self, readers[0](row), readers[1](row))
      : this.#fn.apply(this.#target.self, this.#args.at(row));
    return iterator as Iterator<unknown>;
  }
}
