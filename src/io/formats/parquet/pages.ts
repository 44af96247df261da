import { crc32, expandBlock } from "../../../host/codecs.ts";
import { SLACK_BYTES, viewOf } from "../../../support/codecs/copy.ts";
import { expandHadoopLz4, expandLz4Block } from "../../../support/codecs/lz4.ts";
import { Region } from "../../wasm/workspace.ts";
import type { Decoders } from "./decoding_kernels.ts";
import type { Leaf } from "./nodes.ts";
import type { Span } from "./runs.ts";
import { Cursor, endsEarly, readStruct, required, type Struct } from "./thrift.ts";

export const PAGE = {
  type: 1,
  expandedBytes: 2,
  sizeBytes: 3,
  crc: 4,
  data: 5,
  dictionary: 7,
  dataV2: 8,
};
export const PAGE_TYPE = { data: 0, dictionary: 2, dataV2: 3 };
export const DATA = { values: 1, encoding: 2, definitionEncoding: 3, repetitionEncoding: 4 };
const DATA_V2 = { values: 1, encoding: 4, definitionBytes: 5, repetitionBytes: 6, compressed: 7 };

export const ENCODING = {
  plain: 0,
  plainDictionary: 2,
  runs: 3,
  bitPacked: 4,
  delta: 5,
  deltaLengths: 6,
  deltaPrefixes: 7,
  dictionary: 8,
  byteStreams: 9,
};

export const CODEC = { none: 0, snappy: 1, gzip: 2, lzo: 3, brotli: 4, zstd: 6 };

const LZ4_CODECS = new Map([[5, expandHadoopLz4], [7, expandLz4Block]]);
const HOST_CODECS = ["gzip", "brotli", "zstd"] as const;
const NO_LEVELS: Span = { start: 0, end: 0 };
const MAX_PAGE_VALUES = 1 << 28;

/** Thrown for a feature that a sound file may use, so that the error does not call it damaged. */
export class Unsupported extends Error {}

export interface Page {
  readonly isDictionary: boolean;
  /** How many entries it has, counting nulls and empty lists. */
  readonly count: number;
  readonly encoding: number;
  readonly repetitions: Span;
  readonly definitions: Span;
  readonly values: Span;
}

/** Walks the pages of one column chunk. A page is valid until the next one is asked for. */
export class PageReader {
  readonly #cursor: Cursor;
  readonly #page: Region;

  /** `stored` is for a page before it is expanded, so all of a workspace's readers can share it. */
  constructor(
    bytes: Uint8Array,
    readonly leaf: Leaf,
    readonly chunk: { readonly codec: number; readonly expandedBytes: number },
    readonly space: Decoders,
    readonly stored: Region,
  ) {
    this.#cursor = new Cursor(bytes);
    this.#page = new Region(space);
  }

  next(): Page {
    while (true) {
      const header = readStruct(this.#cursor);
      const stored = this.#cursor.take(header.count(PAGE.sizeBytes));
      const checksum = header.int(PAGE.crc);
      if (checksum !== undefined && checksum !== crc32(stored)) {
        throw new Error("a page does not match its checksum");
      }
      const sizeBytes = header.count(PAGE.expandedBytes);
      switch (header.int(PAGE.type)) {
        case PAGE_TYPE.dictionary:
          return {
            isDictionary: true,
            count: countOf(required(header.struct(PAGE.dictionary))),
            encoding: ENCODING.plain,
            repetitions: NO_LEVELS,
            definitions: NO_LEVELS,
            values: this.#expand(stored, sizeBytes),
          };
        case PAGE_TYPE.data:
          return this.#dataPage(required(header.struct(PAGE.data)), stored, sizeBytes);
        case PAGE_TYPE.dataV2:
          return this.#dataPageV2(required(header.struct(PAGE.dataV2)), stored, sizeBytes);
      }
    }
  }

  #dataPage(header: Struct, stored: Uint8Array, sizeBytes: number): Page {
    let { start, end } = this.#expand(stored, sizeBytes);
    const levels = (most: number, encodingId: number): Span => {
      if (most === 0) return NO_LEVELS;
      if (header.int(encodingId) !== ENCODING.runs) {
        throw new Unsupported("the BIT_PACKED encoding");
      }
      const length = viewOf(this.space.bytes).getUint32(start, true);
      if (4 + length > end - start) throw endsEarly();
      start += 4 + length;
      return { start: start - length, end: start };
    };
    return {
      isDictionary: false,
      count: countOf(header),
      encoding: header.count(DATA.encoding),
      repetitions: levels(this.leaf.repetition, DATA.repetitionEncoding),
      definitions: levels(this.leaf.defined, DATA.definitionEncoding),
      values: { start, end },
    };
  }

  #dataPageV2(header: Struct, stored: Uint8Array, sizeBytes: number): Page {
    const cursor = new Cursor(stored);
    const repetitionBytes = header.count(DATA_V2.repetitionBytes);
    const levels = cursor.take(repetitionBytes + header.count(DATA_V2.definitionBytes));
    const codec = header.flag(DATA_V2.compressed) === false ? CODEC.none : this.chunk.codec;
    const values = this.#expand(cursor.rest(), sizeBytes - levels.length, codec, levels.length);
    const start = values.start - levels.length;
    this.space.bytes.set(levels, start);
    return {
      isDictionary: false,
      count: countOf(header),
      encoding: header.count(DATA_V2.encoding),
      repetitions: { start, end: start + repetitionBytes },
      definitions: { start: start + repetitionBytes, end: values.start },
      values,
    };
  }

  /** Expands a page into the workspace, after a gap of `gapBytes`. */
  #expand(stored: Uint8Array, sizeBytes: number, codec = this.chunk.codec, gapBytes = 0): Span {
    if (codec === CODEC.none) sizeBytes = stored.length;
    // Two places must agree on a size before that much memory is taken.
    else if (sizeBytes < 0 || sizeBytes > this.chunk.expandedBytes) {
      throw new Error("a page is larger than its column");
    }
    const { space } = this;
    const start = this.#page.reserve(gapBytes + sizeBytes + SLACK_BYTES) + gapBytes;
    const end = start + sizeBytes;
    const hostCodec = HOST_CODECS.find((name) => CODEC[name] === codec);
    const expandLz4 = LZ4_CODECS.get(codec);
    if (sizeBytes === 0) return { start, end };
    if (codec === CODEC.none) space.bytes.set(stored, start);
    else if (hostCodec) space.bytes.set(expandBlock(hostCodec, stored, sizeBytes), start);
    else if (expandLz4) expandLz4(stored, space.bytes.subarray(start), sizeBytes);
    else if (codec === CODEC.snappy) {
      const from = this.stored.put(stored);
      if (!space.run.expandSnappy(from, from + stored.length, start, end)) {
        throw new Error("a page is not valid Snappy data");
      }
    } else throw new Unsupported(codec === CODEC.lzo ? "LZO" : `compression ${codec}`);
    return { start, end };
  }
}

function countOf(header: Struct): number {
  const count = header.count(DATA.values);
  if (count > MAX_PAGE_VALUES) throw new Unsupported("a page of more than 2^28 values");
  return count;
}
