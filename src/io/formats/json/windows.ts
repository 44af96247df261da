// Finds whole records in stretches of text that start and stop anywhere.

import { afterLineBreak, CLOSE_BRACE, COMMA, lineEnd, OPEN_BRACE } from "../lines/ascii.ts";
import { Fault } from "../lines/fault.ts";
import { startsRecord } from "./cutters.ts";
import type { Keys } from "./keys.ts";
import { type Framing, nextRecord } from "./records.ts";
import { EndOfText, isSpace, type Scanner } from "./scanner.ts";

const MAX_STARTS = 64;

/**
 * Where the window's records start. In an array that is a guess: an object after a comma, with a
 * key that the records have, from which objects follow each other up to the window's end.
 */
export function recordsInWindow(scanner: Scanner, framing: Framing, keys: Keys): number[] {
  const candidates = framing === "array" ? objectsAfterCommas(scanner, keys) : lineStarts(scanner);
  let tries = 0;
  for (const start of candidates) {
    const records = recordsFrom(scanner, framing, start);
    if (records !== null) return records;
    if (++tries === MAX_STARTS) break;
  }
  return [];
}

/** The complete records from `at` on, or null if something else follows. */
function recordsFrom(scanner: Scanner, framing: Framing, at: number): number[] | null {
  const starts: number[] = [];
  try {
    while (at < scanner.limit) {
      const next = nextRecord(scanner, framing, scanner.skipValue(at, 0));
      starts.push(at);
      at = next;
    }
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    if (!(error instanceof EndOfText)) return null;
  }
  return starts;
}

function* lineStarts(scanner: Scanner): Generator<number> {
  const text = scanner.bytes.subarray(0, scanner.limit);
  for (let at = 0; at < text.length;) {
    at = afterLineBreak(text, lineEnd(text, at, text.length));
    if (startsRecord(text, at)) yield scanner.skipSpace(at);
    at = scanner.skipSpace(at);
  }
}

function* objectsAfterCommas(scanner: Scanner, keys: Keys): Generator<number> {
  const { bytes, limit } = scanner;
  for (let comma = 1; comma < limit; comma++) {
    if (
      bytes[comma] !== COMMA || !(bytes[comma - 1] === CLOSE_BRACE || isSpace(bytes[comma - 1]))
    ) continue;
    const at = scanner.skipSpace(comma + 1);
    if (bytes[at] !== OPEN_BRACE) continue;
    try {
      scanner.readKey(scanner.skipSpace(at + 1));
    } catch (error) {
      if (error instanceof Fault) continue;
      throw error;
    }
    if (keys.indexOf(scanner.text()) >= 0) yield at;
  }
}
