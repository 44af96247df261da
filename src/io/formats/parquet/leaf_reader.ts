import { LevelReader } from "./levels.ts";
import type { PageHeader, PageReader } from "./pages.ts";
import { ValueReader } from "./values.ts";

/** Levels are passed over this many at a time, so that their buffer stays small. */
const SKIPPED_AT_ONCE = 1 << 16;

/** Reads chosen ranges of the rows of one leaf of a row group. */
export class LeafReader {
  readonly levels: LevelReader;
  readonly values: ValueReader;
  /** The row that comes next. */
  #row = 0;
  #leftInPage = 0;
  /** The entries of the pages that have not been found yet. */
  #leftInChunk: number;

  constructor(readonly pages: PageReader) {
    this.levels = new LevelReader(pages.leaf, pages.memory);
    this.values = new ValueReader(pages);
    this.#leftInChunk = pages.chunk.values;
  }

  /** Whether the chunk's every entry has been read. */
  get finished(): boolean {
    return this.#leftInChunk + this.#leftInPage === 0;
  }

  startBatch(): void {
    this.levels.startBatch();
    this.values.startBatch();
  }

  /** Adds rows `start` to `end` to the batch. Going back means reading from the chunk's start. */
  append(start: number, end: number): void {
    if (start < this.#row) {
      this.pages.rewind();
      this.#row = this.#leftInPage = 0;
      this.#leftInChunk = this.pages.chunk.values;
    }
    if (this.pages.leaf.repetition > 0) {
      if (start > this.#row) this.#passRepeated(start - this.#row, false);
      this.#passRepeated(end - start, true);
    } else {
      this.#skipFlat(start - this.#row);
      this.#appendFlat(end - start);
    }
    this.#row = end;
  }

  /** Pages that hold no wanted row are neither read nor expanded. */
  #skipFlat(rows: number): void {
    if (rows >= this.#leftInPage) {
      rows -= this.#leftInPage;
      this.#leftInPage = 0;
    }
    while (rows > 0 && this.#leftInPage === 0) {
      const header = this.#nextHeader();
      if (header.count <= rows) rows -= header.count;
      else this.#open(header);
    }
    for (; rows > 0; rows -= SKIPPED_AT_ONCE) this.#pass(Math.min(rows, SKIPPED_AT_ONCE), false);
  }

  #appendFlat(rows: number): void {
    while (rows > 0) {
      while (this.#leftInPage === 0) this.#open(this.#nextHeader());
      const taken = Math.min(this.#leftInPage, rows);
      this.#pass(taken, true);
      rows -= taken;
    }
  }

  #passRepeated(rows: number, isWanted: boolean): void {
    for (let isFirst = true; rows > 0 || !this.finished;) {
      if (this.#leftInPage === 0) {
        this.#open(this.#nextHeader());
        continue;
      }
      const ahead = this.levels.lookAhead(rows, this.#leftInPage);
      if (isFirst && !ahead.startsRow) throw new Error("a row starts inside a list");
      if (ahead.entries === 0) return;
      this.#pass(ahead.entries, isWanted);
      rows -= ahead.rows;
      isFirst = false;
    }
  }

  #pass(entries: number, isWanted: boolean): void {
    if (isWanted) this.values.append(this.levels.append(entries));
    else this.values.skip(this.levels.skip(entries));
    this.#leftInPage -= entries;
  }

  #nextHeader(): PageHeader {
    if (this.#leftInChunk === 0) throw new Error("a column has fewer rows than its row group");
    const header = this.pages.nextDataPage();
    if (header.count > this.#leftInChunk) throw new Error("a page has too many values");
    this.#leftInChunk -= header.count;
    return header;
  }

  #open(header: PageHeader): void {
    this.values.prepareFor(header);
    const page = this.pages.read(header);
    this.levels.startPage(page);
    this.values.startPage(header, page.values);
    this.#leftInPage = header.count;
  }
}
