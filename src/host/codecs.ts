import zlib from "node:zlib";

type Expander = (input: Uint8Array, options: zlib.BrotliOptions) => Uint8Array;

const EXPANDERS: Record<"gzip" | "brotli" | "zstd", Expander> = {
  gzip: zlib.gunzipSync,
  brotli: zlib.brotliDecompressSync,
  zstd: zlib.zstdDecompressSync,
};

/** Expands a block whose size is known, and never takes more memory than that. */
export function expandBlock(
  codec: keyof typeof EXPANDERS,
  input: Uint8Array,
  sizeBytes: number,
): Uint8Array {
  // One chunk with room to spare saves joining many.
  const output = EXPANDERS[codec](input, {
    chunkSize: sizeBytes + 64,
    maxOutputLength: sizeBytes + 64,
  });
  if (output.length !== sizeBytes) throw new Error(`${codec} data has the wrong length`);
  return new Uint8Array(output.buffer, output.byteOffset, output.length);
}

/** Compresses a block as one zstd frame. */
export function compressZstd(input: Uint8Array): Uint8Array {
  return zlib.zstdCompressSync(input, { chunkSize: Math.max(1 << 14, input.length >> 1) });
}

export function crc32(bytes: Uint8Array): number {
  return zlib.crc32(bytes) | 0;
}
