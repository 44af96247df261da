/** Whether a value is an object literal rather than an instance of some class. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype;
}

/** Whether two values are the same plain data. Anything of another class equals only itself. */
export function sameData(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (isPlainObject(a) && isPlainObject(b)) {
    return sameData(Object.keys(a), Object.keys(b)) && sameData(Object.values(a), Object.values(b));
  }
  if (!isList(a) || !isList(b) || a.constructor !== b.constructor) return false;
  return a.length === b.length && a.every((item, i) => sameData(item, b[i]));
}

function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}
