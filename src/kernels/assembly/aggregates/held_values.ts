// States that hold one row's value, followed by a byte that says whether it is null.
//
// Text is held in a cell. A long one is copied to a buffer from the text store, which the state
// keeps for its next text:   | cell (16) | status (1) | | log2 of the buffer's size (1) | buffer (4) |

import * as Family from "../../constants/aggregates.ts";
import { HOLDS_NULL, HOLDS_VALUE } from "../../constants/aggregates.ts";
import { get, isValid } from "../support/arrays.ts";
import { copyExactly, copyLoosely } from "../support/bytes.ts";
import {
  hasRoom,
  lengthOf,
  MAX_SHORT_BYTES,
  textOf,
  type TextStore,
  writeLong,
  writeShort,
} from "../support/cells.ts";
import { orderOfBytes } from "../support/text.ts";
import { stateOrOnly } from "./states.ts";

// @inline
export function offerValue(
  family: i32,
  state: usize,
  value: usize,
  width: usize,
  status: i32,
): void {
  if (status == 0 || (family == Family.FIRST && load<u8>(state + width) != 0)) return;
  if (width == 8) store<u64>(state, load<u64>(value));
  else if (width == 4) store<u32>(state, load<u32>(value));
  else copyExactly(state, value, width);
  store<u8>(state + width, status);
}

/** Keeps the first or the last of each group's values. */
// @kernel
export function offerValues(
  family: i32,
  states: usize,
  stride: usize,
  groups: usize,
  values: usize,
  width: usize,
  validity: usize,
  count: i32,
): void {
  for (let row = 0; row < count; row++, values += width) {
    const status = isValid(validity, row) ? HOLDS_VALUE : HOLDS_NULL;
    offerValue(family, stateOrOnly(states, stride, groups, row), values, width, status);
  }
}

/** Gives false if the store has no room. With a store of 0, long text is not copied. */
function holdLong(state: usize, text: usize, length: i32, texts: TextStore): bool {
  if (changetype<usize>(texts) != 0) {
    if (<u32> length > <u32> 1 << <u32> load<u8>(state, 19)) {
      const bits = 32 - clz(length - 1), size = <usize> 1 << bits;
      if (!hasRoom(texts, size)) return false;
      store<u8>(state, bits, 19);
      store<usize>(state, texts.next, 20);
      texts.next += size;
    }
    // The buffer's size is a multiple of 16, so this stays inside it.
    copyLoosely(load<usize>(state, 20), text, <usize> length);
    text = load<usize>(state, 20);
  }
  writeLong(state, text, length, 0);
  return true;
}

// @inline
export function offerText(
  family: i32,
  state: usize,
  text: usize,
  length: i32,
  status: i32,
  texts: TextStore,
): bool {
  if (status == 0) return true;
  if (load<u8>(state, 16) != 0 && family != Family.LAST_TEXT) {
    if (family == Family.FIRST_TEXT) return true;
    const order = orderOfBytes(text, length, textOf(state), lengthOf(state));
    if ((family == Family.GREATEST_TEXT ? order : -order) <= 0) return true;
  }
  if (length <= MAX_SHORT_BYTES) writeShort(state, text, length);
  else if (!holdLong(state, text, length, texts)) return false;
  store<u8>(state, status, 16);
  return true;
}

/**
 * Works from row `first`, and gives `count` or the row at which the store ran out of room. With
 * `codes`, the offsets are a dictionary's.
 */
// @kernel
export function offerTexts(
  family: i32,
  states: usize,
  stride: usize,
  groups: usize,
  offsets: usize,
  bytes: usize,
  codes: usize,
  validity: usize,
  store: usize,
  first: i32,
  count: i32,
): i32 {
  for (let row = first; row < count; row++) {
    const bounds = offsets + <usize> (codes != 0 ? get<i32>(codes, row) : row) * 4;
    const isPresent = isValid(validity, row), start = load<i32>(bounds);
    const state = stateOrOnly(states, stride, groups, row);
    const length = isPresent ? load<i32>(bounds, 4) - start : 0;
    const status = isPresent ? HOLDS_VALUE : HOLDS_NULL;
    if (
      !offerText(family, state, bytes + <usize> start, length, status, changetype<TextStore>(store))
    ) {
      return row;
    }
  }
  return count;
}
