import { isPlainObject } from "../support/mod.ts";

const MAX_DEPTH = 32;

/** Whether another thread would get equal values. A class instance would lose its methods. */
export function survivesCloning(value: unknown, depth = 0): boolean {
  if (typeof value === "function" || typeof value === "symbol" || depth > MAX_DEPTH) return false;
  if (typeof value !== "object" || value === null) return true;
  if (Array.isArray(value) || isPlainObject(value)) {
    return Object.values(value).every((item) => survivesCloning(item, depth + 1));
  }
  const { constructor } = value;
  if (constructor === Map || constructor === Set) {
    return survivesCloning([...value as Set<unknown>], depth + 1);
  }
  return constructor === Date || constructor === RegExp || constructor === ArrayBuffer ||
    (ArrayBuffer.isView(value) && constructor.name.endsWith("Array"));
}
