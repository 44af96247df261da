// Parquet's mix of repeated and bit-packed runs, which holds levels, booleans and dictionary codes.
// https://parquet.apache.org/docs/file-format/data-pages/encodings/

// @unmanaged
export class Runs {
  /** These four unpack a group of eight values: which bytes each needs, and how far to shift them. */
  lowBytes: v128 = i32x4.splat(0);
  highBytes: v128 = i32x4.splat(0);
  lowScale: v128 = i32x4.splat(0);
  highScale: v128 = i32x4.splat(0);
  /** The next run's header. */
  next: usize = 0;
  end: usize = 0;
  width: i32 = 0;
  /** How many values the current run still has. */
  left: i32 = 0;
  /** The current group of a packed run, or 0 in a repeated run. */
  group: usize = 0;
  /** The next value's place in that group. */
  index: i32 = 0;
  value: i32 = 0;
}

/** Widths up to this fit a 32-bit lane wherever in a byte they start. */
const MAX_VECTOR_WIDTH = 25;

// @kernel
export function startRuns(state: usize, from: usize, end: usize, width: i32): void {
  const runs = changetype<Runs>(state);
  runs.next = from;
  runs.end = end;
  runs.width = width;
  runs.left = 0;
  for (let i = 0; i < 8; i++) {
    const bit = i * width - (i < 4 ? 0 : (4 * width) & -8);
    const lane = state + <usize> i * 4;
    store<i32>(lane, (bit >> 3) * 0x01010101 + 0x03020100, offsetof<Runs>("lowBytes"));
    store<i32>(lane, 1 << (32 - width - (bit & 7)), offsetof<Runs>("lowScale"));
  }
}

/** Reads a bitmap as one packed run. */
// @kernel
export function startBitRun(state: usize, from: usize, end: usize): void {
  const runs = changetype<Runs>(state);
  startRuns(state, end, end, 1);
  runs.group = from;
  runs.index = 0;
  runs.left = <i32> min<usize>(end - from, 0x0fffffff) * 8;
}

/** False if there is no further run. */
// @inline
function nextRun(runs: Runs): bool {
  let at = runs.next;
  const end = runs.end, width = runs.width;
  let header: u32 = 0;
  for (let shift: u32 = 0, byte: u32 = 128; byte > 127; shift += 7) {
    if (at >= end || shift > 28) return false;
    byte = load<u8>(at++);
    header |= (byte & 127) << shift;
  }
  let length = <u64> (header >> 1);
  if (header & 1) {
    runs.group = at;
    runs.index = 0;
    const size = length * <u64> width;
    // Some writers leave out the padding of the last group.
    const isCut = size > <u64> (end - at);
    length = isCut ? <u64> (end - at) * 8 / <u64> width : length * 8;
    runs.next = isCut ? end : at + <usize> size;
  } else {
    const size = <usize> (width + 7) >> 3;
    if (size > end - at) return false;
    runs.group = 0;
    runs.value = <i32> (load<u64>(at) & ((<u64> 1 << <u64> (size * 8)) - 1));
    runs.next = at + size;
  }
  runs.left = <i32> min<u64>(length, 0x7fffffff);
  return true;
}

// @inline
function passPacked(runs: Runs, count: i32): void {
  const index = <u32> runs.index + <u32> count;
  runs.group += <usize> (index >> 3) * <usize> runs.width;
  runs.index = index & 7;
}

// @inline
function unpack(runs: Runs, to: usize, count: i32): void {
  const width = runs.width, end = to + <usize> count * 4;
  let group = runs.group;
  const hasVectors = <u32> (width - 1) < <u32> MAX_VECTOR_WIDTH;
  const mask = (<u64> 1 << <u64> width) - 1;
  for (let index = runs.index; to < end && (index != 0 || !hasVectors); to += 4) {
    const bit = index * width;
    store<u32>(to, <u32> ((load<u64>(group + <usize> (bit >> 3)) >> <u64> (bit & 7)) & mask));
    index = (index + 1) & 7;
    if (index == 0) group += <usize> width;
  }
  const lowBytes = runs.lowBytes, highBytes = runs.highBytes;
  const lowScale = runs.lowScale, highScale = runs.highScale;
  for (const half = <usize> width >> 1, shift = 32 - width; to < end; to += 32) {
    const low = i8x16.swizzle(v128.load(group), lowBytes);
    const high = i8x16.swizzle(v128.load(group + half), highBytes);
    v128.store(to, i32x4.shr_u(i32x4.mul(low, lowScale), shift));
    v128.store(to, i32x4.shr_u(i32x4.mul(high, highScale), shift), 16);
    group += <usize> width;
  }
  passPacked(runs, count);
}

/** Stores values as words, and overwrites up to seven more. False if the runs end first. */
// @kernel
export function readRuns(state: usize, to: usize, count: i32): bool {
  const runs = changetype<Runs>(state);
  while (count > 0) {
    if (runs.left == 0 && !nextRun(runs)) return false;
    const taken = min(runs.left, count), end = to + <usize> taken * 4;
    if (runs.group != 0) unpack(runs, to, taken);
    else {
      for (const values = i32x4.splat(runs.value); to < end; to += 32) {
        v128.store(to, values);
        v128.store(to, values, 16);
      }
    }
    runs.left -= taken;
    count -= taken;
    to = end;
  }
  return true;
}

// @kernel
export function skipRuns(state: usize, count: i32): bool {
  const runs = changetype<Runs>(state);
  while (count > 0) {
    if (runs.left == 0 && !nextRun(runs)) return false;
    const taken = min(runs.left, count);
    if (runs.group != 0) passPacked(runs, taken);
    runs.left -= taken;
    count -= taken;
  }
  return true;
}

/**
 * Appends levels of one bit to a bitmap that has `at` bits so far. Gives how many are set, or -1 if
 * the runs end first or hold another level.
 */
// @kernel
export function readRunBits(state: usize, bitmap: usize, at: i32, count: i32): i32 {
  const runs = changetype<Runs>(state);
  let present = 0;
  for (const end = at + count; at < end;) {
    if (runs.left == 0 && !nextRun(runs)) return -1;
    const taken = min(runs.left, end - at), index = <u64> runs.index;
    let group = runs.group;
    if (group == 0 && <u32> runs.value > 1) return -1;
    const repeated = <u64> -<i64> runs.value, shift = <u64> (at & 7);
    let to = bitmap + <usize> (at >> 3);
    let carried = <u64> load<u8>(to) & ((<u64> 1 << shift) - 1);
    // Seven bytes a step leave room for both shifts.
    for (let left = taken; left > 0; left -= 56, to += 7) {
      let bits = repeated;
      if (group != 0) {
        bits = load<u64>(group) >> index;
        group += 7;
      }
      bits &= (<u64> 1 << <u64> min(left, 56)) - 1;
      present += <i32> popcnt(bits);
      carried |= bits << shift;
      store<u64>(to, carried);
      carried >>= 56;
    }
    if (group != 0) passPacked(runs, taken);
    runs.left -= taken;
    at += taken;
  }
  return present;
}

/** Whether every word is below `limit`. It overwrites the eight after them. */
// @kernel
export function areWordsBelow(words: usize, count: i32, limit: u32): bool {
  const end = words + <usize> count * 4, last = i32x4.splat(limit - 1);
  v128.store(end, last);
  v128.store(end, last, 16);
  let highest = last;
  for (; words < end; words += 32) {
    highest = i32x4.max_u(highest, i32x4.max_u(v128.load(words), v128.load(words, 16)));
  }
  return count == 0 || (limit > 0 && i32x4.all_true(i32x4.eq(highest, last)));
}
