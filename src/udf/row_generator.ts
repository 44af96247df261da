import type { CallContext, RowGenerator } from "../expr/mod.ts";
import { type ArgumentList, RowArguments } from "./arguments.ts";
import { inCallScope } from "./call_scope.ts";
import type { UdfSettings } from "./options.ts";
import type { RowFunction } from "./row_loop.ts";

/** Runs a generator function, sync or async, on each row. */
export function rowGenerator(
  fn: RowFunction,
  settings: UdfSettings & { readonly isAsync: boolean },
  list: ArgumentList,
  { signal }: CallContext,
): RowGenerator {
  const context = { signal };
  return {
    isAsync: settings.isAsync,
    keepsEmptyRows: settings.keepsEmptyRows,
    within: (work) => inCallScope(context, work),
    over(columns) {
      const args = new RowArguments(settings, list, columns);
      const [first, second] = args.readers;
      // The usual arities avoid an array per row.
      const call = list.length === 1
        ? (row: number) => fn.call(context, first(row))
        : list.length === 2
        ? (row: number) => fn.call(context, first(row), second(row))
        : (row: number) => fn.apply(context, args.at(row));
      return {
        start: (row) => args.isCalled(row) ? call(row) as Iterator<unknown> : null,
        failure: (thrown, row) => args.failure(thrown, row),
      };
    },
  };
}
