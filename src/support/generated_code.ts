/** Builds JavaScript source line by line, with indentation and numbered names. */
export class SourceText {
  readonly #lines: string[] = [];
  #depth: number;

  constructor(depth = 0) {
    this.#depth = depth;
  }

  /** Adds lines. A line that ends in `{` indents those after it, until one that starts with `}`. */
  add(...lines: string[]): void {
    for (const line of lines) {
      if (line.startsWith("}")) this.#depth--;
      this.#lines.push("  ".repeat(this.#depth) + line);
      if (line.endsWith("{")) this.#depth++;
    }
  }

  toString(): string {
    return this.#lines.join("\n");
  }
}

type Factory = (...values: unknown[]) => unknown;

const MAX_CACHED_FACTORIES = 512;
const factories = new Map<string, Factory>();

/**
 * Runs generated source with `bindings` in scope and gives what it returns. This is the only place
 * where text becomes code. The source and the bindings' names come from fixed templates; whatever
 * a user wrote arrives as a binding's value.
 */
export function instantiate<T>(source: string, bindings: Record<string, unknown>): T {
  const names = Object.keys(bindings);
  const key = `${names}\n${source}`;
  // Reusing a factory lets a repeated query start with the JIT's work already done.
  const factory = factories.get(key) ??
    new Function(...names, `"use strict";\n${source}`) as Factory;
  factories.delete(key);
  factories.set(key, factory);
  if (factories.size > MAX_CACHED_FACTORIES) factories.delete(factories.keys().next().value!);
  return factory(...Object.values(bindings)) as T;
}
