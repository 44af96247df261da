// Byte positions in the structs of the Arrow C data and stream interfaces, by pointer width.

export const SCHEMA = {
  4: { format: 0, name: 4, metadata: 8, flags: 16, childCount: 24, ...tail(32, 4) },
  8: { format: 0, name: 8, metadata: 16, flags: 24, childCount: 32, ...tail(40, 8) },
} as const;

const ARRAY_HEAD = { length: 0, nullCount: 8, offset: 16, bufferCount: 24, childCount: 32 };

export const ARRAY = {
  4: { ...ARRAY_HEAD, buffers: 40, ...tail(44, 4) },
  8: { ...ARRAY_HEAD, buffers: 40, ...tail(48, 8) },
} as const;

export const STREAM = {
  getSchema: 0,
  getNext: 8,
  getLastError: 16,
  release: 24,
  privateData: 32,
  sizeBytes: 40,
} as const;

export const NULLABLE_FLAG = 2;

/** Both structs end with the same four pointers. */
function tail(
  at: number,
  pointerBytes: number,
): Record<"children" | "dictionary" | "release" | "privateData" | "sizeBytes", number> {
  return {
    children: at,
    dictionary: at + pointerBytes,
    release: at + 2 * pointerBytes,
    privateData: at + 3 * pointerBytes,
    sizeBytes: at + 4 * pointerBytes,
  };
}

/** Stores a 64-bit integer or pointer `atBytes` into a struct. */
export function writeWord(struct: Int32Array, atBytes: number, value: number): void {
  struct[atBytes >> 2] = value;
  struct[(atBytes >> 2) + 1] = Math.floor(value / 2 ** 32);
}

/** Loads what {@link writeWord} stores. */
export function readWord(struct: Int32Array, atBytes: number): number {
  return struct[(atBytes >> 2) + 1] * 2 ** 32 + (struct[atBytes >> 2] >>> 0);
}
