// The short cuts of the text writers. Some print a column's usual values as cells, one after the
// other, and note where each ends. Another then deals the cells out into rows.
import { Kernels } from "../../wasm/workspace.ts";

export type CellKernel = "printIntegers" | "printFloats" | "printTexts";

/** A kernel that runs `print` for each value, and gives the row at which that breaks off. */
const cellKernel = (name: CellKernel, print: string): string => `
function ${name}(cells, ends, rows, validity, nullText, nullLength, values, text, special) {
  let to = cells + load32(ends);
  let row = 0;
  for (; row < rows; row++, store32(ends + 4 * row, to - cells)) {
    if (validity != 0 && (load8(validity + (row >> 3)) >> (row & 7) & 1) == 0) {
      ${copy("nullText", "nullLength")}
      continue;
    }
    ${print}
  }
  return row;
}
`;

const copy = (from: string, length: string): string => `
  store128(to, load128(${from}));
  for (let k = 16; k < ${length}; k += 16) store128(to + k, load128(${from} + k));
  to += ${length};
`;

/** Code that declares `name` as the eight digits of a number below 10^8, one in each byte. */
const eightDigits = (name: string, value: string): string => `
  let ${name} = (${value}) * 109951163n >>> 40n;
  ${name} |= ((${value}) - ${name} * 10000n) << 32n;
  let ${name}Tens = ${name} * 10486n >>> 20n & 0x7f0000007fn;
  ${name} = ${name}Tens | (${name} - ${name}Tens * 100n) << 16n;
  ${name}Tens = ${name} * 103n >>> 10n & 0x000f000f000f000fn;
  ${name} = ${name}Tens | (${name} - ${name}Tens * 10n) << 8n;
`;

const putWhole = (value: string): string =>
  `{
  ${eightDigits("digits", value)}
  let zeros = trailingZeros64(digits | 1n << 56n) >> 3;
  store64(to, (digits | 0x3030303030303030n) >>> widen(8 * zeros));
  to += 8 - zeros;
}`;

const INTEGER = `
  let value = load64(values + 8 * row);
  let sign = value >> 63n;
  value = (value ^ sign) - sign;
  if (value >>> 53n != 0n) break;
  store8(to, 45);
  to -= narrow(sign);
  if (value < 100000000n) ${putWhole("value")}
  else {
    let high = value / 100000000n;
    ${putWhole("high")}
    ${eightDigits("low", "value - high * 100000000n")}
    store64(to, low | 0x3030303030303030n);
    to += 8;
  }
`;

/** As the quick way of `putFloat`. */
const FLOAT = `
  let bits = load64(values + 8 * row);
  let size = doubleOf(bits << 1n >>> 1n);
  let million = toDouble(1000000n);
  let millionths = toInteger(size * million + toDouble(1n) / toDouble(2n));
  if (millionths >= 100000000000000n || toDouble(millionths) / million != size) break;
  store8(to, 45);
  to += narrow(bits >>> 63n);
  let whole = toInteger(size);
  ${putWhole("whole")}
  store8(to, 46);
  ${eightDigits("places", "(millionths - whole * 1000000n) * 100n")}
  store64(to + 1, places | 0x3030303030303030n);
  to += 9 - (leadingZeros64(places | 1n) >> 3);
`;

/** `special` is a further byte that needs care, plus 256 if the text goes in quotes. */
const TEXT = `
  let from = text + load32(values + 4 * row);
  let length = text + load32(values + 4 * row + 4) - from;
  for (let k = 0; k < length; k += 16) {
    let bytes = load128(from + k);
    let stops = equalBytes(bytes, byteSplat(34)) | equalBytes(bytes, byteSplat(special & 255));
    stops |= lowerBytes(bytes, byteSplat(32));
    if (stops != 0 && k + trailingZeros(stops) < length) return row;
  }
  let isQuoted = special >> 8;
  if (!isQuoted) {
    if ((length == 0) | (length == nullLength) | (load8(from + length - 1) == 32)) break;
    if ((load8(from) == 32) | (load8(from) == 0xef)) break;
  }
  store8(to, 34);
  to += isQuoted;
  ${copy("from", "length")}
  store8(to, 34);
  to += isQuoted;
`;

/** `marks` has the address and length of what precedes each column, then of what ends a row. */
const JOIN_ROWS = `
function joinRows(to, cells, ends, rows, columns, marks) {
  for (let row = 0; row < rows; row++) {
    let cell = ends + 4 * row;
    for (let mark = marks; 1; mark += 8, cell += 4 * rows) {
      let from = load32(mark);
      let length = load32(mark + 4);
      ${copy("from", "length")}
      if (mark == marks + 8 * columns) break;
      from = cells + load32(cell);
      length = cells + load32(cell + 4) - from;
      ${copy("from", "length")}
    }
  }
  return to;
}
`;

export const PRINTERS: Kernels<CellKernel | "joinRows"> = new Kernels([
  cellKernel("printIntegers", INTEGER),
  cellKernel("printFloats", FLOAT),
  cellKernel("printTexts", TEXT),
  JOIN_ROWS,
].join("\n"));
