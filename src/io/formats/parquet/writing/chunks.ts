// A column chunk is one data page, after a dictionary page if few of its values are distinct.
import { type Allocator, type Column, takeColumn } from "../../../../columns/mod.ts";
import { compressBlock, crc32 } from "../../../../host/codecs.ts";
import { viewOf } from "../../../../support/codecs/copy.ts";
import { storageOf } from "../../../../types/mod.ts";
import { Region } from "../../../wasm/workspace.ts";
import type { Output } from "../../printing/output.ts";
import { PHYSICAL } from "../nodes.ts";
import { type CODEC, DATA, ENCODING, PAGE, PAGE_TYPE } from "../pages.ts";
import { SNAPPY_TABLE_BYTES, snappyBound } from "../snappy.ts";
import { type Struct, WIRE } from "../thrift.ts";
import { physicalOf } from "./elements.ts";
import type { Encoders } from "./kernels.ts";
import type { Levels, ShreddedLeaf } from "./shredding.ts";
import { inStoredUnit, storedBounds, storedBytes } from "./stored_values.ts";
import { ints, writeStruct } from "./thrift_writer.ts";

export type Compression = Exclude<keyof typeof CODEC, "lzo">;

/** What the footer says of a column chunk, apart from its place. */
export interface ChunkNote {
  readonly count: number;
  readonly nulls: number;
  readonly bounds: readonly (readonly number[])[] | null;
  /** Zero if it has no dictionary. */
  readonly dictionaryBytes: number;
  readonly sizeBytes: number;
  readonly expandedBytes: number;
}

const MAX_DICTIONARY_ENTRIES = 1 << 15;
const LEAST_USES_PER_ENTRY = 4;

/** Adds column chunks to an output. */
export class ChunkWriter {
  readonly #values: Region;
  readonly #offsets: Region;
  readonly #codes: Region;
  readonly #levels: Region;
  readonly #table: Region;
  readonly #page: Region;
  readonly #compressed: Region;
  #pageBytes = 0;

  constructor(
    readonly space: Encoders,
    readonly output: Output,
    readonly compression: Compression,
    readonly memory: Allocator,
  ) {
    this.#values = new Region(space);
    this.#offsets = new Region(space);
    this.#codes = new Region(space);
    this.#levels = new Region(space);
    this.#table = new Region(space);
    this.#page = new Region(space);
    this.#compressed = new Region(space);
  }

  write({ count, repetitions, definitions, values: given }: ShreddedLeaf): ChunkNote {
    const values = inStoredUnit(given, this.memory);
    const start = this.output.at;
    const dictionary = this.#dictionaryOf(values);
    let expandedBytes = 0;
    if (dictionary) {
      this.#putPlain(dictionary);
      const header = ints({ [DATA.values]: dictionary.length, [DATA.encoding]: ENCODING.plain });
      expandedBytes += this.#endPage("dictionary", header);
    }
    const dictionaryBytes = this.output.at - start;
    this.#putLevels(repetitions, count);
    this.#putLevels(definitions, count);
    if (dictionary) this.#putCodes(values.length, dictionary.length);
    else this.#putPlain(values);
    const header = ints({
      [DATA.values]: count,
      [DATA.encoding]: dictionary ? ENCODING.dictionary : ENCODING.plain,
      [DATA.definitionEncoding]: ENCODING.runs,
      [DATA.repetitionEncoding]: ENCODING.runs,
    });
    expandedBytes += this.#endPage("data", header);
    return {
      count,
      nulls: count - values.length,
      bounds: storedBounds(dictionary ?? values, this.memory),
      dictionaryBytes,
      sizeBytes: this.output.at - start,
      expandedBytes,
    };
  }

  /** The distinct values, if they are few. Their codes stay in the workspace. */
  #dictionaryOf(values: Column): Column | null {
    const { space, memory } = this;
    const { length } = values;
    const physical = physicalOf(storageOf(values.type));
    const most = Math.min(MAX_DICTIONARY_ENTRIES, Math.floor(length / LEAST_USES_PER_ENTRY));
    if (most === 0 || physical === PHYSICAL.bool || physical === PHYSICAL.fixed) return null;
    const bits = bitWidth(most - 1) + 2;
    const table = this.#table.reserve((4 << bits) + 4 * most);
    const firstRows = table + (4 << bits);
    space.bytes.fill(0, table, firstRows);
    const rest = [length, this.#codes.reserve(4 * length), firstRows, most, table, bits];
    const stored = storedBytes(values, memory);
    const entries = physical === PHYSICAL.bytes
      ? space.run.codeBytes(...this.#loadByteArrays(values), ...rest)
      : space.run.codeWords(this.#values.put(stored), stored.length / length, ...rest);
    if (entries < 0) return null;
    return takeColumn(values, space.view(Int32Array, firstRows, entries), memory);
  }

  #loadByteArrays(values: Column): [bytes: number, offsets: number] {
    return [
      this.#values.put(storedBytes(values, this.memory)) - values.offsets[0],
      this.#offsets.put(values.offsets.subarray(0, values.length + 1)),
    ];
  }

  /** Adds to the page. `put` gets an address with that much room, and gives the end. */
  #add(mostBytes: number, put: (to: number) => number): void {
    const start = this.#page.reserve(this.#pageBytes + mostBytes, this.#pageBytes);
    this.#pageBytes = put(start + this.#pageBytes) - start;
  }

  #putPlain(values: Column): void {
    const { space } = this;
    const stored = storedBytes(values, this.memory);
    if (storageOf(values.type).kind !== "binary") {
      return this.#add(stored.length, (to) => (space.bytes.set(stored, to), to + stored.length));
    }
    this.#add(
      stored.length + 4 * values.length,
      (to) => space.run.putPlainBytes(to, ...this.#loadByteArrays(values), values.length),
    );
  }

  #putLevels({ highest, values }: Levels, count: number): void {
    if (highest === 0) return;
    const { space } = this;
    const width = bitWidth(highest);
    this.#add(runsBound(count), (to) => {
      const end = values
        ? space.run.putRuns(to + 4, this.#levels.put(values), count, width)
        : space.run.putRepeats(to + 4, highest, count, width);
      viewOf(space.bytes).setInt32(to, end - to - 4, true);
      return end;
    });
  }

  #putCodes(count: number, entries: number): void {
    const width = bitWidth(Math.max(1, entries - 1));
    this.#add(runsBound(count), (to) => {
      this.space.bytes[to] = width;
      return this.space.run.putRuns(to + 1, this.#codes.address, count, width);
    });
  }

  /** Compresses the page into the output, and gives the size that it would have had without. */
  #endPage(type: "data" | "dictionary", details: Struct): number {
    const expandedBytes = this.#pageBytes;
    const stored = this.#compress();
    const header = writeStruct(
      ints({
        [PAGE.type]: PAGE_TYPE[type],
        [PAGE.expandedBytes]: expandedBytes,
        [PAGE.sizeBytes]: stored.length,
        [PAGE.crc]: crc32(stored),
      }).set(PAGE[type], WIRE.struct, details),
    );
    this.output.append(header);
    this.output.append(stored);
    this.#pageBytes = 0;
    return header.length + expandedBytes;
  }

  #compress(): Uint8Array {
    const { compression, space } = this;
    const [start, end] = [this.#page.address, this.#page.address + this.#pageBytes];
    if (compression === "none") return space.bytes.subarray(start, end);
    if (compression !== "snappy") {
      return compressBlock(compression, space.bytes.subarray(start, end));
    }
    const to = this.#compressed.reserve(snappyBound(end - start));
    const storedEnd = space.run.compressSnappy(
      start,
      end,
      to,
      this.#table.reserve(SNAPPY_TABLE_BYTES),
    );
    return space.bytes.subarray(to, storedEnd);
  }
}

function bitWidth(highest: number): number {
  return 32 - Math.clz32(highest);
}

/** Room for that many levels or codes, which have at most 16 bits. */
function runsBound(count: number): number {
  return 3 * count + 32;
}
