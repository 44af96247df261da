// Byte positions in the structs of the Arrow C data and stream interfaces, with 64-bit pointers.

export const SCHEMA = {
  format: 0,
  name: 8,
  metadata: 16,
  flags: 24,
  childCount: 32,
  children: 40,
  dictionary: 48,
  release: 56,
  privateData: 64,
  sizeBytes: 72,
} as const;

export const ARRAY = {
  length: 0,
  nullCount: 8,
  offset: 16,
  bufferCount: 24,
  childCount: 32,
  buffers: 40,
  children: 48,
  dictionary: 56,
  release: 64,
  privateData: 72,
  sizeBytes: 80,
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

/** Stores a 64-bit integer or pointer `atBytes` into a struct. */
export function writeWord(struct: Int32Array, atBytes: number, value: number): void {
  struct[atBytes >> 2] = value;
  struct[(atBytes >> 2) + 1] = Math.floor(value / 2 ** 32);
}

/** Loads what {@link writeWord} stores. */
export function readWord(struct: Int32Array, atBytes: number): number {
  return struct[(atBytes >> 2) + 1] * 2 ** 32 + (struct[atBytes >> 2] >>> 0);
}
