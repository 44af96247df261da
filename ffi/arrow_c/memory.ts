/** Reads the memory that holds Arrow C structs. Addresses are plain numbers; 0 is null. */
export interface ForeignMemory {
  /** A view, not a copy. `sizeBytes` is above zero. */
  bytes(address: number, sizeBytes: number): Uint8Array;
  int64(address: number): number;
  pointer(address: number): number;
  /** The UTF-8 text that ends at the first zero byte. */
  text(address: number): string;
}
