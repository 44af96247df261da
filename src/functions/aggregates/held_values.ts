// States that hold one row's value, as in kernels/assembly/aggregates/held_values.ts. `family` says
// which row's.

import {
  type Bitmap,
  codedTextOf,
  type Column,
  decodeColumn,
  decodeValidity,
  fixedValuesOf,
  makeColumn,
  memberBytes,
  nullColumn,
} from "../../columns/mod.ts";
import type { Accumulator, States } from "../../expr/mod.ts";
import { HOLDS_VALUE } from "../../kernels/constants/aggregates.ts";
import { TEXT_CELL_BYTES } from "../../kernels/constants/hashing.ts";
import { type HeapArena, withRoom } from "../../kernels/mod.ts";
import { BINARY, storageOf, type Type } from "../../types/mod.ts";

/** For numbers and Booleans. */
export function heldNumber(type: Type, family: number, readsNulls: boolean): Accumulator {
  const size = memberBytes(type);
  return {
    ...stateOf(family, size, readsNulls),
    kernel: "offerValues",
    update({ states: { address, stride }, groups, args: [input], length, memory }) {
      const [values, validity] = [fixedValuesOf(input, memory), memory.address(input.validity)];
      memory.kernels.offerValues(family, address, stride, groups, values, size, validity, length);
    },
    finish: (states, length, memory) =>
      decodeColumn(
        type,
        states,
        { length, validity: validityOf(states, size, length, memory) },
        memory,
      ),
  };
}

/** For text and binary data, of fixed size or not. */
export function heldText(type: Type, family: number, readsNulls: boolean): Accumulator {
  const isFixed = storageOf(type).kind === "fixedSizeBinary";
  return {
    ...stateOf(family, TEXT_CELL_BYTES, readsNulls),
    holdsText: true,
    kernel: "offerTexts",
    update({ states: { address, stride, texts }, groups, args: [input], length, memory }) {
      const { offsets, bytes, codes } = codedTextOf(input, memory);
      const rows = [groups, offsets, bytes, codes, memory.address(input.validity)] as const;
      withRoom(
        texts,
        length,
        (store, first) =>
          memory.kernels.offerTexts(family, address, stride, ...rows, store, first, length),
      );
    },
    finish(states, length, memory) {
      const validity = validityOf(states, TEXT_CELL_BYTES, length, memory);
      const column = decodeColumn(isFixed ? BINARY : type, states, { length, validity }, memory);
      return isFixed ? withFixedSize(type, column, memory) : column;
    },
  };
}

function stateOf(
  family: number,
  size: number,
  readsNulls: boolean,
): Omit<Accumulator, "kernel" | "update" | "finish"> {
  const stateBytes = Math.ceil((size + 1) / 8) * 8;
  return { family, size, stateBytes, stateName: `held ${family} ${readsNulls}`, readsNulls };
}

function validityOf(
  { address, stride }: States,
  size: number,
  length: number,
  memory: HeapArena,
): Bitmap {
  const statuses = { address: address + size, stride };
  return decodeValidity(statuses, { mask: BigInt(HOLDS_VALUE) }, length, memory);
}

/** Each value has the type's size, but nulls are empty. */
function withFixedSize(
  type: Type,
  { length, validity, offsets, values }: Column,
  memory: HeapArena,
): Column {
  if (validity === null) return makeColumn(type, length, { values });
  const [padded, size] = [nullColumn(type, length, memory).values, memberBytes(type)];
  for (let row = 0; row < length; row++) {
    padded.set(values.subarray(offsets[row], offsets[row + 1]), row * size);
  }
  return makeColumn(type, length, { values: padded, validity });
}
