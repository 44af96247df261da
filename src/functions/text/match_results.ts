// What the functions of regular expressions make of the matches that a kernel finds.

import { type Column, sequence } from "../../columns/mod.ts";
import type { VectorInput } from "../../expr/mod.ts";
import type { KernelName } from "../../kernels/mod.ts";
import { INT64, STRING } from "../../types/mod.ts";
import {
  booleanResult,
  cutResult,
  MAX_GUESSED_BYTES,
  numberResult,
  textResult,
  textRows,
  textSizeBytes,
} from "../kernel_columns.ts";
import { listOf, toListColumn } from "../list_layout.ts";
import type { Matches } from "./backtracker.ts";

export interface MatchResult {
  readonly kernel: KernelName;
  /** Whether it needs more than each row's first match. */
  readonly needsAll: boolean;
  /** The first argument, which is the text, lies in the heap. */
  make(matches: Matches, input: VectorInput): Column;
}

/** A group of the first match in each of the lists, which is null where there is none. */
function groups(
  { lists, address, boundCount }: Matches,
  group: number,
  { args, memory }: VectorInput,
): Column {
  const length = lists.length - 1;
  const present = booleanResult({ length, validity: null, memory }, () => {}).values as Uint8Array;
  const matches = [
    lists.byteOffset,
    length,
    address,
    boundCount,
    group,
    present.byteOffset,
  ] as const;
  return cutResult(
    { length, validity: present, memory },
    textRows(args[0], memory)[1],
    (starts, ends) => memory.kernels.cutGroups(...matches, starts, ends),
  );
}

export const HAS_MATCH: MatchResult = {
  kernel: "cutGroups",
  needsAll: false,
  make: ({ lists, address, boundCount }, input) =>
    booleanResult(input, (target) => {
      const { length, memory } = input;
      const unused = [memory.allocate(length * 4), memory.allocate(length * 4 + 4)] as const;
      memory.kernels.cutGroups(lists.byteOffset, length, address, boundCount, 0, target, ...unused);
    }),
};

export const MATCH_COUNT: MatchResult = {
  kernel: "countBytes",
  needsAll: true,
  make: ({ lists }, input) =>
    numberResult(
      INT64,
      input,
      (target) => input.memory.kernels.countBytes(lists.byteOffset, input.length, target),
    ),
};

/** Where there is none, the result is null or else empty. */
export function firstGroup(group: number, missing: "null" | "empty"): MatchResult {
  return {
    kernel: "cutGroups",
    needsAll: false,
    make(matches, input) {
      const found = groups(matches, group, input);
      return missing === "null" ? found : { ...found, validity: input.validity };
    },
  };
}

export function allGroups(group: number): MatchResult {
  return {
    kernel: "cutGroups",
    needsAll: true,
    make(matches, input) {
      const { length, validity, memory } = input;
      const lists = sequence(0, 1, matches.lists[length] + 1, memory);
      const items = groups({ ...matches, lists }, group, input);
      return toListColumn(listOf(STRING), { length, validity, offsets: matches.lists, items });
    },
  };
}

/** The template has plain text at its even places, and between them the number of a group, or -1. */
export function templateResult(
  template: readonly (string | number)[],
  needsAll: boolean,
): MatchResult {
  const encoder = new TextEncoder();
  const texts = template.filter((piece) => typeof piece === "string");
  let end = 0;
  const pieces = Int32Array.from(
    texts.flatMap((
      text,
      i,
    ) => [end, end += encoder.encode(text).length, Number(template[2 * i + 1] ?? -1)]),
  );
  const plain = encoder.encode(texts.join(""));
  return {
    kernel: "replaceMatches",
    needsAll,
    make({ lists, address, boundCount }, input) {
      const { args: [text], length, memory } = input;
      const rows = [
        ...textRows(text, memory),
        lists.byteOffset,
        length,
        address,
        boundCount,
      ] as const;
      const filling = [memory.address(pieces), texts.length, memory.address(plain)] as const;
      return textResult(
        STRING,
        input,
        Math.min(textSizeBytes(text) + lists[length] * plain.length, MAX_GUESSED_BYTES),
        (ends, target, capacity) =>
          memory.kernels.replaceMatches(...rows, ...filling, capacity, ends, target),
      );
    },
  };
}
