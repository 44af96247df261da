import type { Allocator, Column } from "../../columns/mod.ts";
import { sortLevels, type SortOrder } from "../../compile/mod.ts";

const MAX_INSERTION_ROWS = 40;
const [SMALL_DIGIT_BITS, LARGE_DIGIT_BITS] = [8, 11];
const MIN_ROWS_FOR_LARGE_DIGITS = 2048;

const counts = new Int32Array(1 << LARGE_DIGIT_BITS);

/** Row numbers beside their words, and as much room again to move them through. */
interface Buffers {
  readonly rows: Int32Array;
  readonly words: Int32Array;
  readonly spareRows: Int32Array;
  readonly spareWords: Int32Array;
}

/**
 * The row numbers in sorted order. Rows with equal keys keep their order. It sorts by the keys'
 * first word, and then each stretch of equal words by the next.
 */
export function sortedRows(
  keys: readonly Column[],
  orders: readonly SortOrder[],
  length: number,
  memory: Allocator,
): Int32Array {
  const levels = keys.flatMap((key, i) => sortLevels(key, orders[i]));
  const [rows, words, spareRows, spareWords] = [0, 1, 2, 3].map(() =>
    memory.array(Int32Array, length)
  );
  const buffers = { rows, words, spareRows, spareWords };
  for (let row = 0; row < length; row++) rows[row] = row;

  const unsorted = levels.length > 0 && length > 1 ? [0, length, 0, 0] : [];
  while (unsorted.length > 0) {
    const depth = unsorted.pop()!, level = unsorted.pop()!;
    const end = unsorted.pop()!, start = unsorted.pop()!;
    const { fill, continues } = levels[level];
    fill(rows, words, start, end, depth);
    if (end - start <= MAX_INSERTION_ROWS) sortByInsertion(buffers, start, end);
    else sortByDigits(buffers, start, end);
    const isLast = level + 1 === levels.length;
    if (isLast && !continues) continue;
    for (let from = start, to = start + 1; from < end; from = to++) {
      while (to < end && words[to] === words[from]) to++;
      if (to - from === 1) continue;
      if (continues?.(words[from])) unsorted.push(from, to, level, depth + 1);
      else if (!isLast) unsorted.push(from, to, level + 1, 0);
    }
  }
  return rows;
}

function sortByInsertion({ rows, words }: Buffers, start: number, end: number): void {
  for (let next = start + 1; next < end; next++) {
    const word = words[next], row = rows[next];
    let at = next;
    for (; at > start && words[at - 1] > word; at--) {
      words[at] = words[at - 1];
      rows[at] = rows[at - 1];
    }
    words[at] = word;
    rows[at] = row;
  }
}

/** A radix sort from the lowest digit up, over just the bits in which the words differ. */
function sortByDigits(buffers: Buffers, start: number, end: number): void {
  const { rows, words, spareRows, spareWords } = buffers;
  let least = words[start], most = least, descents = 0;
  for (let i = start + 1; i < end; i++) {
    const word = words[i];
    if (word < least) least = word;
    if (word > most) most = word;
    descents |= +(word < words[i - 1]);
  }
  if (descents === 0) return;
  const bits = 32 - Math.clz32(most - least);
  const widest = end - start < MIN_ROWS_FOR_LARGE_DIGITS ? SMALL_DIGIT_BITS : LARGE_DIGIT_BITS;
  const passes = Math.ceil(bits / widest);
  const digitBits = Math.ceil(bits / passes);
  const reversed = { rows: spareRows, words: spareWords, spareRows: rows, spareWords: words };
  for (let pass = 0; pass < passes; pass++) {
    const digit = { least, shift: pass * digitBits, mask: (1 << digitBits) - 1 };
    distribute(pass % 2 === 0 ? buffers : reversed, start, end, digit);
  }
  if (passes % 2 === 0) return;
  for (let i = start; i < end; i++) {
    rows[i] = spareRows[i];
    words[i] = spareWords[i];
  }
}

/** Moves a stretch to the spare arrays, in the order of one digit. */
function distribute(
  { rows, words, spareRows, spareWords }: Buffers,
  start: number,
  end: number,
  { least, shift, mask }: { least: number; shift: number; mask: number },
): void {
  const places = counts;
  places.fill(0, 0, mask + 1);
  for (let i = start; i < end; i++) places[((words[i] - least) >>> shift) & mask]++;
  for (let digit = 0, at = start; digit <= mask; digit++) {
    const count = places[digit];
    places[digit] = at;
    at += count;
  }
  for (let i = start; i < end; i++) {
    const word = words[i];
    const at = places[((word - least) >>> shift) & mask]++;
    spareWords[at] = word;
    spareRows[at] = rows[i];
  }
}
