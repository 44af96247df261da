import type { Type } from "./type.ts";

// Kept outside `DataType` so that the internal form never becomes part of the public class.
const types = new WeakMap<object, Type>();

export function wrapType<Wrapper extends object>(wrapper: Wrapper, type: Type): Wrapper {
  types.set(wrapper, type);
  return wrapper;
}

/** The type inside a `DataType`, or undefined for any other value. */
export function unwrapType(value: unknown): Type | undefined {
  return types.get(value as object);
}
