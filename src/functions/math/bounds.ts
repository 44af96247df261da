// Choosing among a row's values by their order.

import {
  bothBits,
  type Column,
  combineBits,
  numberKindOf,
  operandOf,
  validityOver,
} from "../../columns/mod.ts";
import { callOf, type FunctionDefinition, inlineForm, type VectorInput } from "../../expr/mod.ts";
import { ALL_BITS, OR, SECOND_ONLY } from "../../kernels/constants/operators.ts";
import { isFloat } from "../../types/mod.ts";
import { unify } from "../coercion.ts";
import { compareColumns } from "../compare_columns.ts";
import { lessSource, lt } from "../comparison.ts";
import { isNan, when } from "../conditional.ts";
import { numberResult, widthOfType } from "../kernel_columns.ts";
import { ANY, builtin, optional, repeated, shorthand } from "../makers/mod.ts";
import { listMax, listMin } from "../nested/list_reductions.ts";
import { list } from "../nested/lists.ts";

function better(best: Column, next: Column, keepsGreater: boolean, input: VectorInput): Column {
  const { length, memory } = input;
  const [hasBest, hasNext] = [best, next].map((column) => validityOver(column, length, memory));
  let wins = compareColumns({ isLess: true, swaps: !keepsGreater }, [best, next], length, memory);
  if (hasBest) wins = combineBits(ALL_BITS ^ SECOND_ONLY, wins, hasBest, length, memory);
  const mask = memory.address(bothBits(wins, hasNext, length, memory));
  const validity = hasBest && hasNext && combineBits(OR, hasBest, hasNext, length, memory);
  const [a, b] = [next, best].map((column) => operandOf(column, memory));
  const rows = [widthOfType(best.type), a.address, a.step, b.address, b.step, length] as const;
  return numberResult(
    best.type,
    { length, validity, memory },
    (target) => memory.kernels.blendValues(mask, ...rows, target),
  );
}

/** Skips nulls, as SQL does. */
function extreme(name: string, keepsGreater: boolean): FunctionDefinition {
  return builtin(name, {
    takes: [ANY, repeated(ANY)],
    resolve(given) {
      const args = unify(name, given);
      if (inlineForm(args[0].type) !== null) return { type: args[0].type, args };
      return { replacement: callOf(keepsGreater ? listMax : listMin, [callOf(list, args)]) };
    },
    vectorized: ({ type }) =>
      numberKindOf(type) === undefined ? null : {
        kernels: ["compareNumbers", "blendValues"],
        readsNulls: true,
        run: (input) => input.args.reduce((best, next) => better(best, next, keepsGreater, input)),
      },
    inline: (code, args) =>
      args.reduce((best, next) => {
        const beats = keepsGreater ? lessSource(code, best, next) : lessSource(code, next, best);
        const wins = code.define("wins", `${next.valid} && (!${best.valid} || ${beats})`);
        const [value, start, end] = (["value", "start", "end"] as const).map((part) =>
          best[part] && code.define(part, `${wins} ? ${next[part]} : ${best[part]}`)
        );
        const isSure = best.valid === "true" || next.valid === "true";
        const valid = isSure ? "true" : code.define("valid", `${best.valid} || ${next.valid}`);
        return { type: best.type, value: value!, start, end, valid };
      }),
  });
}

export const greatest = extreme("greatest", true);
export const least = extreme("least", false);

/** The value, moved to within two bounds. A null bound is no bound, and NaN stays NaN. */
export const clip = shorthand("clip", [ANY, ANY, optional(ANY, null)], (given) => {
  const [value, low, high] = unify("clip", given);
  const isAbove = callOf(lt, [high, value]);
  const inside = callOf(when, [callOf(lt, [value, low]), low, isAbove, high, value]);
  return isFloat(value.type) ? callOf(when, [callOf(isNan, [value]), value, inside]) : inside;
});
