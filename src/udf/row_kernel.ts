import {
  type Column,
  concatColumns,
  copyColumn,
  createBuilder,
  HEAP,
  sliceColumn,
} from "../columns/mod.ts";
import type { CallContext, CallInput, Kernel } from "../expr/mod.ts";
import { childController } from "../support/mod.ts";
import { type ArgumentList, RowArguments } from "./arguments.ts";
import { AsyncWindow } from "./async_window.ts";
import { inCallScope, type UdfContext } from "./call_scope.ts";
import type { UdfSettings } from "./options.ts";
import { type RowFunction, rowLoop } from "./row_loop.ts";

const DEFAULT_ASYNC_CONCURRENCY = 32;

/** Runs a row function in a tight loop, until it gives a promise; from then on, in a window. */
export class RowKernel implements Kernel {
  readonly #fn: RowFunction;
  readonly #settings: UdfSettings;
  readonly #list: ArgumentList;
  readonly #controller: AbortController;
  readonly #context: UdfContext;
  #window: AsyncWindow | null = null;

  constructor(fn: RowFunction, settings: UdfSettings, list: ArgumentList, { signal }: CallContext) {
    this.#fn = fn;
    this.#settings = settings;
    this.#list = list;
    this.#controller = childController(signal);
    this.#context = { signal: this.#controller.signal };
  }

  call({ args: columns, length, memory }: CallInput): Column | Promise<Column> {
    if (this.#window) return this.#callAsync(columns, length);
    const { returns } = this.#settings;
    const args = new RowArguments(this.#settings, this.#list, columns);
    const builder = createBuilder(returns, length, memory);
    const loop = rowLoop(this.#fn, this.#list.length);
    let promise: PromiseLike<unknown> | null;
    try {
      promise = inCallScope(
        this.#context,
        () => loop(builder, length, args.readers, args.called, this.#context),
      );
    } catch (thrown) {
      throw args.failure(thrown, builder.length);
    }
    if (promise === null) return builder.finish();

    const first = copyColumn(builder.finish(), HEAP);
    const remaining = columns.map((column) => sliceColumn(column, first.length, length));
    return this.#callAsync(remaining, length - first.length, promise)
      .then((rest) => concatColumns(returns, [first, rest], HEAP));
  }

  async wantsMore(): Promise<void> {
    await this.#window?.wantsMore();
  }

  close(): void {
    this.#controller.abort();
  }

  #callAsync(
    columns: readonly Column[],
    length: number,
    started?: PromiseLike<unknown>,
  ): Promise<Column> {
    this.#window ??= new AsyncWindow(
      (args) => inCallScope(this.#context, () => this.#fn.apply(this.#context, args)),
      this.#settings.concurrency ?? DEFAULT_ASYNC_CONCURRENCY,
      this.#controller,
    );
    const args = new RowArguments(
      this.#settings,
      this.#list,
      columns.map((column) => copyColumn(column, HEAP)),
    );
    return this.#window.add(
      args,
      createBuilder(this.#settings.returns, length, HEAP),
      length,
      started,
    );
  }
}
