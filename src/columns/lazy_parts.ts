import { storageOf } from "../types/mod.ts";
import type { Column } from "./column.ts";

/** The method that gives the column from which a lazy one takes its members. */
export const RESOLVE: unique symbol = Symbol("resolve");

export interface LazyColumn extends Column {
  [RESOLVE](): Column;
}

const GETTERS = {
  validity(this: LazyColumn): unknown {
    return this[RESOLVE]().validity;
  },
  values(this: LazyColumn): unknown {
    return this[RESOLVE]().values;
  },
  offsets(this: LazyColumn): unknown {
    return this[RESOLVE]().offsets;
  },
  children(this: LazyColumn): unknown {
    return this[RESOLVE]().children;
  },
  objects(this: LazyColumn): unknown {
    return this[RESOLVE]().objects;
  },
};
const NESTED = new Set(["list", "fixedSizeList", "struct", "object"]);
const NONE = Object.freeze([]);

/** A scan makes many lazy columns, and on V8 this is three times as fast as `defineProperty`. */
const { __defineGetter__: defineGetter } = Object.prototype as {
  __defineGetter__(this: object, name: string, get: () => unknown): void;
};

/**
 * Makes a column resolve itself when one of its buffers is first read. The getters go on the object,
 * not on its prototype, so that spreading or cloning it gives a flat column.
 */
export function addLazyParts(column: LazyColumn, { validity }: { validity: boolean }): void {
  if (validity) defineGetter.call(column, "validity", GETTERS.validity);
  defineGetter.call(column, "values", GETTERS.values);
  defineGetter.call(column, "offsets", GETTERS.offsets);
  if (NESTED.has(storageOf(column.type).kind)) {
    defineGetter.call(column, "children", GETTERS.children);
    defineGetter.call(column, "objects", GETTERS.objects);
  } else {
    const parts: { children: unknown; objects: unknown } = column;
    parts.children = parts.objects = NONE;
  }
}
