import { statusLine } from "../host/mod.ts";
import { inputsOf, type Plan } from "../plan/mod.ts";
import { plural, postOrder } from "../support/mod.ts";

const QUIET_MS = 1000;
const REDRAW_MS = 200;
const BAR_CELLS = 24;

/** Draws how much of its input a long query has started on, or how many of its tasks are done. */
export class Progress {
  done = 0;
  /** NaN if it is not known. */
  total: number;
  noun = "row";
  /** Stands before the figures. */
  heading = "";
  readonly #startedAt = performance.now();
  readonly #line: NonNullable<ReturnType<typeof statusLine>>;

  /** Null unless stderr is a terminal. */
  static of(plan: Plan): Progress | null {
    const line = statusLine();
    return line && new Progress(inputRows(plan), line);
  }

  private constructor(totalRows: number, line: NonNullable<ReturnType<typeof statusLine>>) {
    this.total = totalRows;
    this.#line = line;
    line.every(REDRAW_MS, () => this.#text());
  }

  /** Takes the line away, so that what the program prints next starts on a clean one. */
  hide(): void {
    this.#line.erase();
  }

  close(): void {
    this.#line.close();
  }

  #text(): string | null {
    const ms = performance.now() - this.#startedAt;
    if (ms < QUIET_MS) return null;
    const figures = `${this.heading}${plural(this.done, this.noun)}, ${(ms / 1000).toFixed(0)} s`;
    if (!(this.total > 0)) return `Weft: ${figures}`;
    const cells = Math.min(BAR_CELLS, Math.floor(BAR_CELLS * this.done / this.total));
    return `Weft: ${"█".repeat(cells)}${"░".repeat(BAR_CELLS - cells)} ${figures}`;
  }
}

/** NaN if a source does not know its size. */
function inputRows(plan: Plan): number {
  const scans = [...postOrder([plan], inputsOf)].filter((node) => node.kind === "scan");
  return scans.reduce((total, { source }) => total + (source.estimatedRows ?? NaN), 0);
}
