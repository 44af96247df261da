import { crc32, expandBlock } from "../../../host/codecs.ts";
import { SLACK_BYTES, viewOf } from "../../../support/codecs/copy.ts";
import { expandHadoopLz4, expandLz4Block } from "../../../support/codecs/lz4.ts";
import { expandSnappy } from "../../../support/codecs/snappy.ts";
import type { Scratch } from "../../scratch.ts";
import type { Leaf } from "./nodes.ts";
import { RunReader } from "./runs.ts";
import { Cursor, readStruct, required, type Struct } from "./thrift.ts";

const PAGE = { type: 1, expandedBytes: 2, sizeBytes: 3, crc: 4, data: 5, dictionary: 7, dataV2: 8 };
const PAGE_TYPE = { data: 0, dictionary: 2, dataV2: 3 };
const DATA = { values: 1, encoding: 2, definitionEncoding: 3, repetitionEncoding: 4 };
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

const OWN_CODECS = new Map([[1, expandSnappy], [5, expandHadoopLz4], [7, expandLz4Block]]);
const HOST_CODECS = new Map([[2, "gzip"], [4, "brotli"], [6, "zstd"]] as const);
const MAX_PAGE_VALUES = 1 << 28;

/** Thrown for a feature that a sound file may use, so that the error does not call it damaged. */
export class Unsupported extends Error {}

export interface Page {
  readonly isDictionary: boolean;
  /** How many entries it has, counting nulls and empty lists. */
  readonly count: number;
  readonly encoding: number;
  readonly repetitions: RunReader | null;
  readonly definitions: RunReader | null;
  readonly values: Uint8Array;
}

/** Walks the pages of one column chunk. A page is valid until the next one is asked for. */
export class PageReader {
  readonly #cursor: Cursor;

  constructor(
    chunk: Uint8Array,
    readonly leaf: Leaf,
    readonly codec: number,
    readonly expandedBytes: number,
    readonly scratch: Scratch,
  ) {
    this.#cursor = new Cursor(chunk);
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
            repetitions: null,
            definitions: null,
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
    const cursor = new Cursor(this.#expand(stored, sizeBytes));
    const levels = (most: number, encodingId: number): RunReader | null => {
      if (most === 0) return null;
      if (header.int(encodingId) !== ENCODING.runs) {
        throw new Unsupported("the BIT_PACKED encoding");
      }
      return levelReader(cursor.take(viewOf(cursor.take(4)).getInt32(0, true)), most);
    };
    return {
      isDictionary: false,
      count: countOf(header),
      encoding: header.count(DATA.encoding),
      repetitions: levels(this.leaf.repetition, DATA.repetitionEncoding),
      definitions: levels(this.leaf.defined, DATA.definitionEncoding),
      values: cursor.rest(),
    };
  }

  #dataPageV2(header: Struct, stored: Uint8Array, sizeBytes: number): Page {
    const cursor = new Cursor(stored);
    const repetitions = cursor.take(header.count(DATA_V2.repetitionBytes));
    const definitions = cursor.take(header.count(DATA_V2.definitionBytes));
    const valueBytes = sizeBytes - cursor.position;
    const compressed = header.flag(DATA_V2.compressed) ?? true;
    return {
      isDictionary: false,
      count: countOf(header),
      encoding: header.count(DATA_V2.encoding),
      repetitions: levelReader(repetitions, this.leaf.repetition),
      definitions: levelReader(definitions, this.leaf.defined),
      values: compressed ? this.#expand(cursor.rest(), valueBytes) : cursor.rest(),
    };
  }

  #expand(stored: Uint8Array, sizeBytes: number): Uint8Array {
    if (this.codec === 0) return stored;
    if (sizeBytes === 0) return stored.subarray(0, 0);
    // Two places must agree on a size before that much memory is taken.
    if (sizeBytes > this.expandedBytes) throw new Error("a page is larger than its column");
    const name = HOST_CODECS.get(this.codec as 2);
    if (name) return expandBlock(name, stored, sizeBytes);
    const expand = OWN_CODECS.get(this.codec);
    if (!expand) throw new Unsupported(this.codec === 3 ? "LZO" : `compression ${this.codec}`);
    const output = this.scratch.bytes(sizeBytes + SLACK_BYTES);
    expand(stored, output, sizeBytes);
    return output.subarray(0, sizeBytes);
  }
}

function levelReader(bytes: Uint8Array, most: number): RunReader | null {
  return most === 0 ? null : new RunReader(bytes, 32 - Math.clz32(most));
}

function countOf(header: Struct): number {
  const count = header.count(DATA.values);
  if (count > MAX_PAGE_VALUES) throw new Unsupported("a page of more than 2^28 values");
  return count;
}
