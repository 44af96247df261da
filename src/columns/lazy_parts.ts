import type { Column } from "./column.ts";

/**
 * Getters that take some members of a column from another, which is made when one is first read.
 * They go on each object, not on its prototype, so that spreading or cloning it gives a flat column.
 */
export function lazyParts<Lazy>(
  parts: readonly (keyof Column)[],
  resolve: (column: Lazy) => Column,
): PropertyDescriptorMap {
  return Object.fromEntries(parts.map((part) => [part, {
    enumerable: true,
    get(this: Lazy) {
      return resolve(this)[part];
    },
  }]));
}

export const BUFFERS = ["values", "offsets", "children", "objects"] as const;
