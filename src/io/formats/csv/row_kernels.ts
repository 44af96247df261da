// The short cuts of the row parser. One kernel finds the cells of well-formed rows, and the others
// each read a column of those, in its usual spelling. They stop at anything else, which the parser
// then reads by the full grammar.
import { Kernels } from "../../wasm/workspace.ts";

export type ColumnKernel = "readTexts" | "readIntegers" | "readFloats" | "readDates" | "readMicros";

/** The column kernels share a word that says that a null was stored, then 64-bit powers of ten. */
export const POWERS_OFFSET = 8;
export const MOST_DIGITS = 18;

const stopsAt = (offset: number): string => {
  const bytes = `load128(window + ${offset})`;
  return `widen(equalBytes(${bytes}, delimiters) | lowerBytes(${bytes}, controls)) << ${offset}n`;
};

/**
 * Notes where each cell of a row starts, then where a further one would. It gives the number of
 * rows, and notes the start of the row after them.
 */
const FIND_CELLS = `
// The position after a quoted cell, or 0 if it is not closed or holds the escape character.
function passQuoted(at, end, quote, escape) {
  while (load8(at) == quote) {
    let hits = 0;
    for (at++; hits == 0 && at < end; at += hits ? trailingZeros(hits) : 16) {
      hits = equalBytes(load128(at), byteSplat(quote)) | equalBytes(load128(at), byteSplat(escape));
    }
    if (at >= end || load8(at) != quote) return 0;
    at++;
  }
  return at;
}

function findCells(at, end, most, width, cells, delimiter, quote, escape, comment) {
  let delimiters = byteSplat(delimiter);
  let controls = byteSplat(14);
  // A bit for each delimiter and control character that lies ahead in a window of 64 bytes.
  let window = at - 64;
  let stops = 0n;
  for (let row = 0; 1; row++, cells += 4) {
    store32(cells, at);
    let first = load8(at);
    if ((row == most) | (at >= end) | (first == comment)) return row;
    if (first <= 32 && first != delimiter) return row;
    let rowEnd = cells + 4 * width;
    let ending = delimiter;
    while (ending == delimiter && cells < rowEnd) {
      first = load8(at);
      if (first == quote) {
        at = passQuoted(at, end, quote, escape < 0 ? quote : escape);
        if (at == 0) return row;
        window = at - 63;
        stops = 0n;
      } else {
        if (first == 32 && delimiter != 32) {
          while (load8(at) == 32) at++;
          if (load8(at) == quote) return row;
        }
        while (stops == 0n) {
          window += 64;
          stops = ${[0, 16, 32, 48].map(stopsAt).join(" | ")};
        }
        at = window + trailingZeros64(stops);
        stops &= stops - 1n;
      }
      ending = load8(at);
      at++;
      cells += 4;
      store32(cells, at);
    }
    if ((cells < rowEnd) | (ending != 10) & (ending != 13)) return row;
    if (ending == 13 && load8(at) == 10) {
      at++;
      window = at - 64;
      stops = 0n;
    }
  }
}
`;

/**
 * A kernel that runs `store` on the cells `from` to `end`, without their quotes, and gives the row
 * at which that breaks off. An empty cell is null.
 */
const columnKernel = (name: ColumnKernel, store: string, storeNull = ""): string => `
function ${name}(cells, stride, row, rows, quote, shared, validity, values, mark, text, textRoom) {
  let powers = shared + ${POWERS_OFFSET};
  for (; row < rows; row++, cells += stride) {
    let from = load32(cells);
    let end = load32(cells + 4) - 1;
    if (from == end) {
      store8(validity + (row >> 3), load8(validity + (row >> 3)) & (-1 ^ 1 << (row & 7)));
      store32(shared, 1);
      ${storeNull}
      continue;
    }
    let isQuoted = load8(from) == quote;
    if (isQuoted) {
      from++;
      end--;
    }
    ${store}
  }
  return row;
}
`;

/** Code that declares `name` as the value of one to eight digits, or else runs `otherwise`. */
const readDigits = (name: string, from: string, count: string, otherwise: string): string => `
  let ${name} = (load64(${from}) ^ 0x3030303030303030n) << widen(64 - 8 * (${count}));
  if (((${name} + 0x7676767676767676n | ${name}) & 0x8080808080808080n) != 0n) ${otherwise};
  ${name} = (${name} * 2561n) >>> 8n & 0x00ff00ff00ff00ffn;
  ${name} = (${name} * 6553601n) >>> 16n & 0x0000ffff0000ffffn;
  ${name} = (${name} * 42949672960001n) >>> 32n;
`;

/** Code that moves `from` to `stop`, and adds the digits between to `value`. */
const addDigits = (stop: string): string => `
  while (from < ${stop}) {
    let count = ${stop} - from < 8 ? ${stop} - from : 8;
    ${readDigits("part", "from", "count", "return row")}
    value = value * load64(powers + 8 * count) + part;
    from += count;
  }
`;

const TEXT = `
  if (load8(from) == 32 && !isQuoted) break;
  let used = load32(values + 4 * row);
  let length = end - from;
  if (length > textRoom - used) break;
  for (let k = 0; isQuoted && k < length; k += 16) {
    let quotes = equalBytes(load128(from + k), byteSplat(quote));
    if (quotes != 0 && k + trailingZeros(quotes) < length) return row;
  }
  store128(text + used, load128(from));
  for (let k = 16; k < length; k += 16) store128(text + used + k, load128(from + k));
  store32(values + 4 * row + 4, used + length);
`;

const INTEGER = `
  let isNegative = load8(from) == 45;
  from += isNegative;
  if (notBelow(end - from - 1, ${MOST_DIGITS}) | (load8(from) == 48) & (end - from > 1)) break;
  let first = (end - from - 1 & 7) + 1;
  ${readDigits("value", "from", "first", "break")}
  from += first;
  ${addDigits("end")}
  store64(values + 8 * row, (value ^ widen(-isNegative)) + widen(isNegative));
`;

/** Past 2^53 it does as `divideExactly` of number_scan.ts. */
const FLOAT = `
  let isNegative = load8(from) == 45;
  from += isNegative;
  let point = from + trailingZeros(equalBytes(load128(from), byteSplat(mark)) | 1 << 31);
  point = point < end ? point : end;
  let places = end - point - (point < end);
  let whole = point - from;
  if ((whole <= 0) | (whole + places > ${MOST_DIGITS}) | (point == end - 1)) break;
  if ((load8(from) == 48) & (whole > 1)) break;
  let value = 0n;
  ${addDigits("point")}
  from++;
  ${addDigits("end")}
  let high = toDouble(value);
  let divisor = toDouble(load64(powers + 8 * places));
  let quotient = high / divisor;
  if (value > 0x20000000000000n) {
    if (places == 0) break;
    let split = toDouble(134217729n);
    let aHigh = quotient * split - (quotient * split - quotient);
    let bHigh = divisor * split - (divisor * split - divisor);
    let aLow = quotient - aHigh;
    let bLow = divisor - bHigh;
    let product = quotient * divisor;
    let error = aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
    let correction = (high - product - error + toDouble(value - toInteger(high))) / divisor;
    let doubt = correction / toDouble(1000000000n);
    if (quotient + (correction + doubt) != quotient + (correction - doubt)) break;
    quotient += correction;
  }
  store64(values + 8 * row, bitsOf(quotient) | widen(isNegative) << 63n);
`;

/** Code that declares `days` from an ISO date. Leap days are left to the parser. */
const DAYS = `
  if ((load8(from + 4) != 45) | (load8(from + 7) != 45)) break;
  let year = digits(from, 4);
  let month = digits(from + 5, 2);
  let day = digits(from + 8, 2);
  let monthDays = 28 + (0x3bbeecc >> 2 * month & 3);
  if ((year < 1) | notBelow(month - 1, 12) | notBelow(day - 1, monthDays)) break;
  // Years that start in March have their leap day last.
  year -= month < 3;
  let monthStart = (153 * (month < 3 ? month + 9 : month - 3) + 2) / 5;
  let days = year * 365 + (year >> 2) - year / 100 + year / 400 + monthStart + day - 719469;
`;

const DATE = `
  if (end - from != 10) break;
  ${DAYS}
  store32(values + 4 * row, days);
`;

/** Here `mark` is the letter that ends each timestamp, or 0. */
const MICROS = `
  if (mark != 0 && load8(end - 1) != mark) break;
  let places = end - from - 20 - (mark != 0);
  if (places != -1 && (notBelow(places - 1, 6) || load8(from + 19) != 46)) break;
  let gap = load8(from + 10);
  if ((gap != 32) & (gap != 84) | (load8(from + 13) != 58) | (load8(from + 16) != 58)) break;
  let hour = digits(from + 11, 2);
  let minute = digits(from + 14, 2);
  let second = digits(from + 17, 2);
  let fraction = 0;
  if (places > 0) fraction = digits(from + 20, places) * load32(powers + 8 * (6 - places));
  if (notBelow(hour, 24) | notBelow(minute, 60) | notBelow(second, 60) | (fraction < 0)) break;
  ${DAYS}
  let seconds = widen(days) * 86400n + widen(hour * 3600 + minute * 60 + second);
  store64(values + 8 * row, seconds * 1000000n + widen(fraction));
`;

export const ROW_KERNELS: Kernels<"findCells" | ColumnKernel> = new Kernels([
  FIND_CELLS,
  `function digits(from, count) {
    ${readDigits("value", "from", "count", "return -1")}
    return narrow(value);
  }`,
  columnKernel("readTexts", TEXT, "store32(values + 4 * row + 4, load32(values + 4 * row));"),
  columnKernel("readIntegers", INTEGER),
  columnKernel("readFloats", FLOAT),
  columnKernel("readDates", DATE),
  columnKernel("readMicros", MICROS),
].join("\n"));
