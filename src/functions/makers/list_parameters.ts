// Parameters that take lists.

import type { Expr } from "../../expr/mod.ts";
import { NULL, OBJECT } from "../../types/mod.ts";
import { type Parameter, wrongType } from "../builtin.ts";
import { castTo } from "../coercion.ts";
import { isListLike, itemTypeOf, listOf } from "../list_layout.ts";

export const LIST: Parameter = {
  accept(caller, given) {
    const { type } = given;
    if (type.kind === "null") return castTo(given, listOf(NULL));
    if (type.kind === "object") return castTo(given, listOf(OBJECT));
    if (isListLike(type)) return given;
    throw wrongType(caller, "a list", given);
  },
};

/** A list whose items have been through `accept`, which may cast or refuse them. */
export function withItems(list: Expr, accept: (item: Expr) => Expr): Expr {
  const name = list.kind === "column" ? `${list.name}[]` : "item";
  const item: Expr = { kind: "column", name, type: itemTypeOf(list) };
  const accepted = accept(item);
  return accepted === item ? list : castTo(list, listOf(accepted.type));
}

/** Takes a list whose items `item` takes. */
export function listParameter(item: Parameter): Parameter {
  return {
    accept: (caller, given) =>
      withItems(LIST.accept(caller, given), (each) => item.accept(caller, each)),
  };
}
