import { COLUMNS, END_COLUMN, UNKNOWN_COLUMN } from "../../kernels/constants/automata.ts";
import type { HeapArena, Region } from "../../kernels/mod.ts";

/**
 * Gives each code point a column in the tables of a regular expression, as it is met. Those past
 * ASCII share a column if the pattern cannot tell them apart.
 */
export class Alphabet {
  /** By column: which of the pattern's characters its code points are. */
  readonly columns: boolean[][] = [];
  readonly #characters: RegExp[];
  readonly #wideColumns = new Map<string, number>();
  readonly #classes: Region;
  /** By code point: its column, less that for the unknown. */
  #classOf: Uint8Array = new Uint8Array(0);

  /** Takes the sources of the pattern's characters and classes. */
  constructor(characters: readonly string[], flags: string, memory: HeapArena) {
    this.#characters = characters.map((source) => new RegExp(source, flags.replace("g", "")));
    this.#classes = memory.region();
  }

  /** The table of code points, as kernels take it. */
  get classes(): [address: number, pointCount: number] {
    return [this.#classes.address, this.#classOf.length];
  }

  /** It is the unknown column if there is no room for another. */
  columnOf(point: number): number {
    if (point < UNKNOWN_COLUMN) {
      this.columns[point] ??= this.#charactersOf(point);
      return point;
    }
    if (point >= this.#classOf.length) {
      lengthen(this.#classes, this.#classOf.length, point + 1);
      this.#classOf = this.#classes.view(Uint8Array, point + 1);
    }
    this.#classOf[point] ||= this.#wideColumnOf(this.#charactersOf(point)) - UNKNOWN_COLUMN;
    return UNKNOWN_COLUMN + this.#classOf[point];
  }

  #wideColumnOf(characters: boolean[]): number {
    const key = characters.join();
    const column = this.#wideColumns.get(key) ?? END_COLUMN + 1 + this.#wideColumns.size;
    if (column >= COLUMNS) return UNKNOWN_COLUMN;
    this.#wideColumns.set(key, column);
    this.columns[column] = characters;
    return column;
  }

  #charactersOf(point: number): boolean[] {
    const text = String.fromCodePoint(point);
    return this.#characters.map((character) => character.test(text));
  }
}

/** Keeps a region's bytes, and adds zeros. */
export function lengthen(region: Region, oldBytes: number, sizeBytes: number): void {
  const address = region.reserve(sizeBytes, oldBytes);
  region.heap.kernels.fillBytes(address + oldBytes, 0, sizeBytes - oldBytes);
}
