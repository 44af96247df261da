// Values that differ on every row and every run. For repeatable ones, hash a row's index.

import { makeColumn } from "../../columns/mod.ts";
import { inlineResult } from "../../expr/mod.ts";
import { FLOAT64, type Type } from "../../types/mod.ts";
import { builtin } from "../builtin.ts";

const UUID: Type = { kind: "uuid" };
const UUID_BYTES = 16;
const MOST_RANDOM_BYTES = 65_536;

/** From 0 up to 1. */
export const random = builtin("random", {
  traits: { pure: false },
  takes: [],
  resolve: () => ({ type: FLOAT64 }),
  inline: (code) => inlineResult(code, FLOAT64, [], "Math.random()"),
});

/** A UUID of version 4. */
export const uuid = builtin("uuid", {
  traits: { pure: false },
  takes: [],
  resolve: () => ({ type: UUID }),
  openKernel: () => ({
    call({ length }) {
      const values = new Uint8Array(length * UUID_BYTES);
      for (let at = 0; at < values.length; at += MOST_RANDOM_BYTES) {
        crypto.getRandomValues(values.subarray(at, at + MOST_RANDOM_BYTES));
      }
      for (let at = 0; at < values.length; at += UUID_BYTES) {
        values[at + 6] = (values[at + 6] & 0x0f) | 0x40;
        values[at + 8] = (values[at + 8] & 0x3f) | 0x80;
      }
      return makeColumn(UUID, length, { values });
    },
  }),
});
