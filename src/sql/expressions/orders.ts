import type { SortKey } from "../../plan/mod.ts";
import { located, refuseOthers, unsupported } from "../errors.ts";
import type { Bind } from "../scope.ts";
import type { Order, OrderKey } from "../text/tree.ts";

/** Nulls come last when ascending and first when descending, unless the query says otherwise. */
export function orderOf({ sort, nulls_first }: Order): Omit<SortKey, "expr"> {
  if (typeof sort === "object") throw unsupported(sort, "ORDER BY with USING");
  return { desc: sort === "Desc", nullsFirst: nulls_first ?? sort === "Desc" };
}

export function bindOrderKey(key: OrderKey, bind: Bind): SortKey {
  return located(key, () => {
    refuseOthers(key, ["expr", "options"]);
    return { expr: bind(key.expr), ...orderOf(key.options) };
  });
}
