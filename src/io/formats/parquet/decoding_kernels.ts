import { Kernels, type Workspace } from "../../wasm/workspace.ts";
import { EXPAND_SNAPPY } from "./snappy.ts";

type Name =
  | "expandSnappy"
  | "startRuns"
  | "skipRepeats"
  | "readRuns"
  | "countPresent"
  | "checkCodes"
  | "gatherFixed"
  | "gatherShortBytes"
  | "widenDecimals"
  | "indexEntries"
  | "gatherBytes"
  | "copyPlainBytes";

export type Decoders = Workspace<Name>;

/** Where a reader of runs keeps its state. `spread` and `scale` unpack eight values at once. */
const RUNS = {
  next: 0,
  end: 4,
  width: 8,
  left: 12,
  isPacked: 16,
  value: 20,
  group: 24,
  index: 28,
  spread: 32,
  scale: 64,
};
export const RUNS_STATE_BYTES = 96;

/** Parquet's mix of repeated and bit-packed runs, which holds levels and dictionary codes. */
const RUN_KERNELS = `
function startRuns(runs, from, end, width) {
  store32(runs + ${RUNS.next}, from);
  store32(runs + ${RUNS.end}, end);
  store32(runs + ${RUNS.width}, width);
  store32(runs + ${RUNS.left}, 0);
  for (let i = 0; i < 8; i++) {
    let bit = i * width - (i < 4 ? 0 : (4 * width) & -8);
    store32(runs + ${RUNS.spread} + 4 * i, (bit >> 3) * 0x01010101 + 0x03020100);
    store32(runs + ${RUNS.scale} + 4 * i, 1 << (32 - width - (bit & 7)));
  }
}

// Gives 0 if there is no further run.
function nextRun(runs) {
  let at = load32(runs + ${RUNS.next});
  let end = load32(runs + ${RUNS.end});
  let width = load32(runs + ${RUNS.width});
  let header = 0;
  let byte = 128;
  for (let shift = 0; byte > 127; shift += 7, at++) {
    if (at >= end || shift > 28) return 0;
    byte = load8(at);
    header |= (byte & 127) << shift;
  }
  let length = header >>> 1;
  store32(runs + ${RUNS.isPacked}, header & 1);
  if (header & 1) {
    store32(runs + ${RUNS.group}, at);
    store32(runs + ${RUNS.index}, 0);
    // Some writers leave out the padding of the last group.
    let count = widen(length) * 8n;
    let stored = width == 0 ? 0x7fffffffn : widen(end - at) * 8n / widen(width | !width);
    at = count > stored ? end : at + length * width;
    length = narrow(count > stored ? stored : count);
  } else {
    store32(runs + ${RUNS.value}, narrow(load64(at) & ((1n << widen((width + 7) & -8)) - 1n)));
    at += (width + 7) >> 3;
  }
  store32(runs + ${RUNS.next}, at);
  store32(runs + ${RUNS.left}, length);
  return at <= end && length >= 0;
}

// Passes over the next values if one run says that they all equal the given one.
function skipRepeats(runs, count, value) {
  if (load32(runs + ${RUNS.left}) == 0 && !nextRun(runs)) return -1;
  let left = load32(runs + ${RUNS.left}) - count;
  if (left < 0 || load32(runs + ${RUNS.isPacked})) return 0;
  if (load32(runs + ${RUNS.value}) != value) return 0;
  store32(runs + ${RUNS.left}, left);
  return 1;
}

function unpack(runs, to, count) {
  let width = load32(runs + ${RUNS.width});
  let group = load32(runs + ${RUNS.group});
  let index = load32(runs + ${RUNS.index});
  let mask = (1n << widen(width)) - 1n;
  let end = to + 4 * count;
  while (to < end) {
    if (index == 0 && below(width - 1, 25)) {
      let lowSpread = load128(runs + ${RUNS.spread});
      let highSpread = load128(runs + ${RUNS.spread + 16});
      let lowScale = load128(runs + ${RUNS.scale});
      let highScale = load128(runs + ${RUNS.scale + 16});
      for (; to + 32 <= end; to += 32, group += width) {
        let low = byteSwizzle(load128(group), lowSpread);
        let high = byteSwizzle(load128(group + (width >> 1)), highSpread);
        store128(to, wordsShiftedRight(wordProducts(low, lowScale), 32 - width));
        store128(to + 16, wordsShiftedRight(wordProducts(high, highScale), 32 - width));
      }
      if (to == end) break;
    }
    let bit = index * width;
    store32(to, narrow((load64(group + (bit >> 3)) >>> widen(bit & 7)) & mask));
    to += 4;
    index = (index + 1) & 7;
    group += index == 0 ? width : 0;
  }
  store32(runs + ${RUNS.group}, group);
  store32(runs + ${RUNS.index}, index);
}

// Stores values as words. Gives -1 if the runs end first.
function readRuns(runs, to, count) {
  while (count > 0) {
    if (load32(runs + ${RUNS.left}) == 0 && !nextRun(runs)) return -1;
    let left = load32(runs + ${RUNS.left});
    let taken = left < count ? left : count;
    if (load32(runs + ${RUNS.isPacked})) unpack(runs, to, taken);
    else {
      let values = wordSplat(load32(runs + ${RUNS.value}));
      for (let i = 0; i < taken; i += 4) store128(to + 4 * i, values);
    }
    store32(runs + ${RUNS.left}, left - taken);
    to += 4 * taken;
    count -= taken;
  }
}

// How many levels equal the highest, or -1 if one is above it.
function countPresent(levels, count, highest) {
  let present = 0;
  for (let end = levels + 4 * count; levels < end; levels += 4) {
    let level = load32(levels);
    if (level > highest) return -1;
    present += level == highest;
  }
  return present;
}
`;

/** Code that runs `step` for each code, four in a round, and so for up to three zeros after them. */
const forEachCode = (step: string): string => `
  for (let end = codes + 4 * count; codes < end; codes += 16) {
    ${[0, 4, 8, 12].map((offset) => `{ let code = load32(codes + ${offset}); ${step} }`).join("")}
  }
`;

const VALUE_KERNELS = `
// Whether the dictionary has all the codes. It prepares them for the kernels that gather.
function checkCodes(codes, count, entries) {
  let end = codes + 4 * count;
  store128(end, wordSplat(0));
  let last = wordSplat(entries - 1);
  let highest = last;
  for (; codes < end; codes += 16) highest = wordMaxima(highest, load128(codes));
  return entries > 0 && equalBytes(highest, last) == 0xffff;
}

function gatherFixed(codes, count, dictionary, width, to) {
  if (width == 4) ${forEachCode("store32(to, load32(dictionary + 4 * code)); to += 4;")}
  else if (width == 8) ${forEachCode("store64(to, load64(dictionary + 8 * code)); to += 8;")}
  else if (width <= 16) {
    ${forEachCode("store128(to, load128(dictionary + width * code)); to += width;")}
  } else {
    for (let i = 0; i < count; i++) {
      copy(to + width * i, dictionary + width * load32(codes + 4 * i), width);
    }
  }
}

// Makes 128-bit integers of little-endian ones of 4 or 8 bytes, or of big-endian ones of up to 16.
function widenDecimals(from, count, width, isBigEndian, to) {
  let end = to + 16 * count;
  if (isBigEndian) {
    for (let i = 0; i < 16; i++) store8(end + i, i < width ? width - 1 - i : 16);
    let reversal = load128(end);
    for (; to < end; from += width, to += 16) {
      store128(to, byteSwizzle(load128(from), reversal));
      if (load8(from) > 127) for (let i = width; i < 16; i++) store8(to + i, 255);
    }
  } else {
    let unused = widen(64 - 8 * width);
    for (; to < end; from += width, to += 16) {
      let value = load64(from) << unused >> unused;
      store64(to, value);
      store64(to + 8, value >> 63n);
    }
  }
}

// Notes the address and the length of each of a dictionary's byte arrays, and gives the greatest
// length, or -1 if they end early.
function indexEntries(from, end, count, index) {
  let longest = 0;
  for (; count > 0; count--, index += 8) {
    let length = load32(from);
    from += 4;
    if (from > end || notBelow(length, end - from + 1)) return -1;
    store32(index, from);
    store32(index + 4, length);
    from += length;
    longest = length > longest ? length : longest;
  }
  return longest;
}

// The rest add byte arrays after the last offset. This one needs room for all, of up to 16 bytes.
function gatherShortBytes(codes, count, index, offsets, bytes) {
  let used = load32(offsets);
  ${
  forEachCode(`
    let entry = load64(index + 8 * code);
    store128(bytes + used, load128(narrow(entry)));
    used += narrow(entry >>> 32n);
    offsets += 4;
    store32(offsets, used);
  `)
}
}

// These two go on while there is room, and give the number that they have added.
function gatherBytes(codes, count, index, offsets, bytes, room) {
  let used = load32(offsets);
  for (let i = 0; i < count; i++) {
    let entry = index + 8 * load32(codes + 4 * i);
    let from = load32(entry);
    let length = load32(entry + 4);
    if (length > room - used) return i;
    store128(bytes + used, load128(from));
    store128(bytes + used + 16, load128(from + 16));
    for (let k = 32; k < length; k += 16) store128(bytes + used + k, load128(from + k));
    used += length;
    store32(offsets + 4 * i + 4, used);
  }
  return count;
}

function copyPlainBytes(from, count, end, offsets, bytes, room) {
  let used = load32(offsets);
  for (let i = 0; i < count; i++) {
    let length = load32(from);
    from += 4;
    if (from > end || notBelow(length, end - from + 1)) return -1;
    if (length > room - used) return i;
    store128(bytes + used, load128(from));
    store128(bytes + used + 16, load128(from + 16));
    for (let k = 32; k < length; k += 16) store128(bytes + used + k, load128(from + k));
    from += length;
    used += length;
    store32(offsets + 4 * i + 4, used);
  }
  return count;
}
`;

export const DECODERS: Kernels<Name> = new Kernels(EXPAND_SNAPPY + RUN_KERNELS + VALUE_KERNELS);
