import type { Allocator, Column } from "../../columns/mod.ts";
import { sortLevels, type SortOrder } from "../../compile/mod.ts";

const MAX_INSERTION_ROWS = 24;
const MAX_DIGIT_BITS = 11;
/** With fewer rows, clearing and summing the counts of several passes would cost more than the rows. */
const MIN_ROWS_FOR_PASSES = 2048;

const counts = new Int32Array(1 << MAX_DIGIT_BITS);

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
    sortWords(buffers, start, end);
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

/** A radix sort, over just the bits in which the words differ. */
function sortWords(buffers: Buffers, start: number, end: number): void {
  if (end - start <= MAX_INSERTION_ROWS) return sortByInsertion(buffers, start, end);
  const { words } = buffers;
  let least = words[start], most = least, descents = 0;
  for (let i = start + 1; i < end; i++) {
    least = Math.min(least, words[i]);
    most = Math.max(most, words[i]);
    descents |= words[i] < words[i - 1] ? 1 : 0;
  }
  if (descents === 0) return;
  const bits = 32 - Math.clz32((most - least) | 0);
  if (end - start >= MIN_ROWS_FOR_PASSES) sortFromLowest(buffers, start, end, least, bits);
  else sortFromHighest(buffers, start, end, least, bits);
}

function sortFromLowest(
  buffers: Buffers,
  start: number,
  end: number,
  least: number,
  bits: number,
): void {
  const { rows, words, spareRows, spareWords } = buffers;
  const reversed = { rows: spareRows, words: spareWords, spareRows: rows, spareWords: words };
  const passes = Math.ceil(bits / MAX_DIGIT_BITS);
  const digitBits = Math.ceil(bits / passes) | 0;
  for (let pass = 0; pass < passes; pass++) {
    distribute(pass % 2 === 0 ? buffers : reversed, start, end, least, pass * digitBits, digitBits);
  }
  if (passes % 2 === 1) copyBack(buffers, start, end);
}

/** One pass with about a digit for each row leaves so little disorder that insertion mends it. */
function sortFromHighest(
  buffers: Buffers,
  start: number,
  end: number,
  least: number,
  bits: number,
): void {
  const { words } = buffers;
  const digitBits = Math.min(bits, MAX_DIGIT_BITS, 33 - Math.clz32(end - start));
  const shift = bits - digitBits;
  const fullest = distribute(buffers, start, end, least, shift, digitBits);
  copyBack(buffers, start, end);
  if (shift === 0) return;
  for (let from = start, to = start + 1; fullest > MAX_INSERTION_ROWS && from < end; from = to++) {
    const digit = ((words[from] - least) | 0) >> shift;
    while (to < end && ((words[to] - least) | 0) >> shift === digit) to++;
    if (to - from > MAX_INSERTION_ROWS) sortWords(buffers, from, to);
  }
  sortByInsertion(buffers, start, end);
}

/** Moves a stretch to the spare arrays, in the order of one digit. It gives the commonest one's count. */
function distribute(
  { rows, words, spareRows, spareWords }: Buffers,
  start: number,
  end: number,
  least: number,
  shift: number,
  digitBits: number,
): number {
  const places = counts, mask = (1 << digitBits) - 1;
  const base = least | 0;
  for (let digit = 0; digit <= mask; digit++) places[digit] = 0;
  for (let i = start; i < end; i++) places[((words[i] - base) >>> shift) & mask]++;
  let fullest = 0;
  for (let digit = 0, at = start; digit <= mask; digit++) {
    const count = places[digit];
    places[digit] = at;
    at = (at + count) | 0;
    fullest = Math.max(fullest, count);
  }
  for (let i = start; i < end; i++) {
    const word = words[i], digit = ((word - base) >>> shift) & mask, at = places[digit];
    places[digit] = at + 1;
    spareWords[at] = word;
    spareRows[at] = rows[i];
  }
  return fullest;
}

function copyBack(
  { rows, words, spareRows, spareWords }: Buffers,
  start: number,
  end: number,
): void {
  for (let i = start; i < end; i++) {
    rows[i] = spareRows[i];
    words[i] = spareWords[i];
  }
}
