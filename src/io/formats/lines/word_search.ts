// Tests on four bytes of text at once. A result has the top bit set in the first byte that matches;
// later bytes may be set wrongly, so only the first counts.

/** A word of which every byte is `byte`. */
export function repeated(byte: number): number {
  return Math.imul(byte, 0x01010101);
}

/** Finds the byte that `pattern` repeats. */
export function matches(word: number, pattern: number): number {
  const difference = word ^ pattern;
  return (difference - 0x01010101) & ~difference & 0x80808080;
}

/** Finds a double quote, a backslash or a control character. */
export function stringStops(word: number): number {
  const quotes = (word ^ 0x22222222) - 0x01010101;
  const backslashes = (word ^ 0x5c5c5c5c) - 0x01010101;
  return (quotes | backslashes | (word - 0x20202020)) & ~word & 0x80808080;
}

/** Which of the four bytes matched first. */
export function firstHit(hits: number): number {
  return (31 - Math.clz32(hits & -hits)) >> 3;
}
