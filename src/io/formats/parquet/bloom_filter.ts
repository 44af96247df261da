// Split block Bloom filters. https://parquet.apache.org/docs/file-format/bloomfilter/

import { viewOf } from "../../../support/codecs/copy.ts";
import { xxHash64 } from "../../../support/codecs/xxhash.ts";
import type { ByteReader } from "../../byte_reader.ts";
import { CHUNK_METADATA } from "./footer.ts";
import { Cursor, readStruct, type Struct } from "./thrift.ts";

const HEADER = { sizeBytes: 1, algorithm: 2, hash: 3, compression: 4 };
const MAX_HEADER_BYTES = 64;
const BLOCK_BYTES = 32;
const SALTS = [
  0x47b6137b,
  0x44974d91,
  0x8824ad5b,
  0xa2b7289d,
  0x705495c7,
  0x2df1424b,
  0x9efc4947,
  0x5c6bfb31,
];

/**
 * Says whether a chunk may have a value, given as its stored bytes. Only a file on disk is asked,
 * and only for one block of the filter: elsewhere the requests would cost more than they save.
 */
export function bloomFilterOf(
  metadata: Struct,
  { fillNow, sizeBytes }: ByteReader,
): ((value: Uint8Array) => boolean) | undefined {
  const offset = metadata.int(CHUNK_METADATA.bloomFilterOffset);
  if (!fillNow || !offset) return undefined;
  const read = (position: number, length: number): Uint8Array => {
    if (position < 0 || length < 0 || position + length > sizeBytes) {
      throw new Error("a Bloom filter lies outside the file");
    }
    const bytes = new Uint8Array(length);
    fillNow(bytes, position);
    return bytes;
  };
  return (value) => {
    const cursor = new Cursor(read(offset, Math.min(MAX_HEADER_BYTES, sizeBytes - offset)));
    const header = readStruct(cursor);
    const blocks = header.count(HEADER.sizeBytes) / BLOCK_BYTES;
    // The format has one choice for each of these so far.
    const isKnown = [HEADER.algorithm, HEADER.hash, HEADER.compression]
      .every((id) => header.struct(id)?.choice === 1);
    if (!isKnown || blocks === 0 || !Number.isInteger(blocks)) return true;
    const hash = xxHash64(value);
    const index = Number((hash >> 32n) * BigInt(blocks) >> 32n);
    const block = viewOf(read(offset + cursor.position + index * BLOCK_BYTES, BLOCK_BYTES));
    const key = Number(BigInt.asIntN(32, hash));
    return SALTS.every((salt, i) =>
      block.getInt32(4 * i, true) >>> (Math.imul(key, salt) >>> 27) & 1
    );
  };
}
