// Warnings that many pieces of one query would each give. They travel from threads and machines as
// ordinary warnings do, and are added up where the query started.

import { visibleText } from "./visible_text.ts";
import { plural } from "./wording.ts";

/** No ordinary warning starts with it. */
const MARK = "\0tally";

export interface Tally {
  /** The warning, or with `counts` what follows them. Tallies of one text make one warning. */
  readonly text: string;
  /** How many there are of each noun. */
  readonly counts?: Readonly<Record<string, number>>;
  /** What was counted. It counts once, however often a query reads it. */
  readonly of?: string;
}

/** A tally in the form that `warn` takes. */
export function tallied(tally: Tally): string {
  return MARK + JSON.stringify(tally);
}

/** Stands before a listener for one query. Counts are passed on at its {@link end}. */
export class Tallies {
  readonly #listener: (message: string) => void;
  readonly #totals = new Map<string, Map<string, number>>();
  readonly #seen = new Set<string>();

  constructor(listener: (message: string) => void) {
    this.#listener = listener;
  }

  readonly warn = (message: string): void => {
    if (!message.startsWith(MARK)) return this.#listener(visibleText(message));
    if (this.#seen.has(message)) return;
    this.#seen.add(message);
    const { text, counts }: Tally = JSON.parse(message.slice(MARK.length));
    if (!counts) return this.warn(text);
    const totals = this.#totals.get(text) ?? new Map<string, number>();
    this.#totals.set(text, totals);
    for (const [noun, count] of Object.entries(counts)) {
      totals.set(noun, (totals.get(noun) ?? 0) + count);
    }
  };

  end(): void {
    for (const [text, totals] of this.#totals) {
      const parts = [...totals].filter(([, count]) => count > 0).sort();
      this.warn(`${parts.map(([noun, count]) => plural(count, noun)).join(" and ")} ${text}`);
    }
    this.#totals.clear();
  }
}
