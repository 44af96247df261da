// Cutting text at a separator. An empty separator cuts between all code points.

import { checkOffset, makeColumn, repeatColumn } from "../../columns/mod.ts";
import { STRING } from "../../types/mod.ts";
import { countArguments, cutResult, textArguments, textRows } from "../kernel_columns.ts";
import { listOf, toListColumn } from "../list_layout.ts";
import { COUNT, onKernels, onValues, TEXT } from "../makers/mod.ts";

export const split = onKernels("split", {
  takes: [TEXT, TEXT],
  returns: listOf(STRING),
  prepare({ type }) {
    // The last batch says how much room the next is likely to need.
    let capacity = 0;
    return {
      kernels: ["splitText", "gatherBytes"],
      run({ args: [given, separator], length, validity, memory }) {
        const text = textRows(
          given.length < length ? repeatColumn(given, length, memory) : given,
          memory,
        );
        const offsets = memory.output(Int32Array, length + 1);
        offsets[0] = 0;
        const rows = [
          ...text,
          ...textArguments(separator, memory),
          length,
          offsets.byteOffset,
        ] as const;
        for (;;) {
          const [starts, ends] = [
            memory.allocate(capacity * 4),
            memory.output(Int32Array, capacity + 1),
          ];
          ends[0] = 0;
          const count = checkOffset(
            memory.kernels.splitText(...rows, capacity, starts, ends.byteOffset),
          );
          const hadRoom = count <= capacity;
          capacity = count + (count >> 3);
          if (!hadRoom) continue;
          const values = memory.output(Uint8Array, ends[count]);
          memory.kernels.gatherBytes(text[1], starts, ends.byteOffset, count, values.byteOffset);
          const items = makeColumn(STRING, count, { offsets: ends.subarray(0, count + 1), values });
          return toListColumn(type, { length, validity, offsets, items });
        }
      },
    };
  },
});

/** The piece at a position that counts from 1, or from the end if negative. Empty if there is none. */
export const splitPart = onKernels("splitPart", {
  takes: [TEXT, TEXT, COUNT],
  returns: STRING,
  kernels: ["cutPiece", "gatherBytes"],
  run(input) {
    const { args, length, memory } = input;
    const [text, separator] = args.slice(0, 2).map((arg) => textArguments(arg, memory));
    const rows = [...text, ...separator, ...countArguments(args[2], memory), length] as const;
    return cutResult(
      input,
      text[2],
      (starts, ends) => memory.kernels.cutPiece(...rows, starts, ends),
    );
  },
});

/** The first `count` pieces with their separators, or the last if it is negative. */
export const substringIndex = onValues("substringIndex", {
  takes: [TEXT, TEXT, COUNT],
  returns: STRING,
  run(text: string, separator: string, count: number) {
    const pieces = separator === "" ? [] : text.split(separator);
    return (count < 0 ? pieces.slice(count) : pieces.slice(0, count)).join(separator);
  },
});
