/** Below this many values, sorting them is as fast. */
const SORTED_BELOW = 24;

/**
 * Reorders values so that the two at `place` and `place + 1` are what a sort would put there. Like a
 * sort it takes NaN as the greatest, and it falls back on one if the pivots keep being bad.
 */
export function selectPair(values: Float64Array, place: number): void {
  let [low, high] = [0, values.length - 1];
  for (let i = high; i >= 0; i--) {
    if (values[i] === values[i]) continue;
    values[i] = values[high];
    values[high--] = NaN;
  }
  const last = high;
  for (let rounds = 64; high - low >= SORTED_BELOW && place <= last && rounds > 0; rounds--) {
    const pivot = middleOf(values[low], values[(low + high) >>> 1], values[high]);
    let split = moveForward(values, low, high, pivot);
    if (split === low) {
      // The pivot is the least, so its repeats are put aside, or they would never part.
      for (let i = low; i <= high; i++) {
        if (values[i] === pivot) [values[i], values[split++]] = [values[split], values[i]];
      }
      if (place < split) low = high = split - 1;
      else low = split;
    } else if (place < split) high = split - 1;
    else low = split;
  }
  if (place > last) return;
  values.subarray(low, high + 1).sort();
  let least = high + 1;
  for (let i = least + 1; i <= last && place === high; i++) {
    if (values[i] < values[least]) least = i;
  }
  if (least <= last) [values[high + 1], values[least]] = [values[least], values[high + 1]];
}

/** Moves the values below the pivot to the front, without a branch, and gives where the rest start. */
function moveForward(values: Float64Array, low: number, high: number, pivot: number): number {
  let split = low;
  for (let i = low; i <= high; i++) {
    const value = values[i];
    values[i] = values[split];
    values[split] = value;
    split += +(value < pivot);
  }
  return split;
}

function middleOf(a: number, b: number, c: number): number {
  return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
}
