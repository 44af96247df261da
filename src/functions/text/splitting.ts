// Cutting text at a separator. An empty separator cuts between all code points.

import { BytesBuilder, sharedValidity } from "../../columns/mod.ts";
import { STRING } from "../../types/mod.ts";
import { COUNT, onColumns, onValues, TEXT } from "../makers/mod.ts";
import { listOf, toListColumn } from "../list_layout.ts";
import { textChange } from "./slices.ts";
import { indexOfBytes, skipForward } from "./utf8.ts";

/** Where the piece that starts at `start` ends. That is `end` for the last one. */
function pieceEnd(
  bytes: Uint8Array,
  start: number,
  end: number,
  separator: Uint8Array,
  from: number,
  to: number,
): number {
  if (from === to) return skipForward(bytes, start, end, 1);
  const at = indexOfBytes(bytes, start, end, separator, from, to);
  return at < 0 ? end : at;
}

export const split = onColumns("split", {
  takes: [TEXT, TEXT],
  returns: listOf(STRING),
  run(args, memory, { type }) {
    const [{ length, offsets: starts }, { offsets: marks }] = args;
    const [bytes, separators] = args.map(({ values }) => values as Uint8Array);
    const pieces = new BytesBuilder(STRING, 2 * length, memory);
    const offsets = memory.array(Int32Array, length + 1);
    for (let row = 0; row < length; row++) {
      const end = starts[row + 1];
      for (let start = starts[row];;) {
        const stop = pieceEnd(bytes, start, end, separators, marks[row], marks[row + 1]);
        pieces.appendBytes(bytes, start, stop);
        if (stop === end) break;
        start = stop + marks[row + 1] - marks[row];
      }
      offsets[row + 1] = pieces.length;
    }
    const validity = sharedValidity(args, memory);
    return toListColumn(type, { length, validity, offsets, items: pieces.finish() });
  },
});

/** The piece at a position that counts from 1, or from the end if negative. Empty if there is none. */
export const splitPart = textChange<[Uint8Array, number, number, number]>(
  "splitPart",
  [TEXT, COUNT],
  (output, bytes, first, end, separator, from, to, position) => {
    let count = 1;
    for (let at = first; position < 0; at += to - from, count++) {
      at = pieceEnd(bytes, at, end, separator, from, to);
      if (at === end) break;
    }
    let left = position < 0 ? count + position + 1 : position;
    for (let start = first; left > 0; left--) {
      const stop = pieceEnd(bytes, start, end, separator, from, to);
      if (left === 1) output.view(bytes, start, stop);
      if (stop === end) break;
      start = stop + to - from;
    }
  },
);

/** The first `count` pieces with their separators, or the last if it is negative. */
export const substringIndex = onValues("substringIndex", {
  takes: [TEXT, TEXT, COUNT],
  returns: STRING,
  run(text: string, separator: string, count: number) {
    const pieces = separator === "" ? [] : text.split(separator);
    return (count < 0 ? pieces.slice(count) : pieces.slice(0, count)).join(separator);
  },
});
