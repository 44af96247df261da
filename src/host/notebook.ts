interface Jupyter {
  display(bundle: Record<string, string>, options: { raw: true }): Promise<void>;
}

/** Deno's Jupyter kernel, if this is one. */
export function notebook(): Jupyter | undefined {
  try {
    return (globalThis as { Deno?: { jupyter?: Jupyter } }).Deno?.jupyter;
  } catch {
    // Outside a kernel, reading the property throws.
    return undefined;
  }
}
