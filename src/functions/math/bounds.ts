// Choosing among a row's values by their order.

import { callOf, type FunctionDefinition, inlineForm } from "../../expr/mod.ts";
import { isFloat } from "../../types/mod.ts";
import { unify } from "../coercion.ts";
import { lessSource, lt } from "../comparison.ts";
import { isNan, when } from "../conditional.ts";
import { ANY, builtin, optional, repeated, shorthand } from "../makers/mod.ts";
import { listMax, listMin } from "../nested/list_reductions.ts";
import { list } from "../nested/lists.ts";

/** Skips nulls, as SQL does. */
function extreme(name: string, keepsGreater: boolean): FunctionDefinition {
  return builtin(name, {
    takes: [ANY, repeated(ANY)],
    resolve(given) {
      const args = unify(name, given);
      if (inlineForm(args[0].type) !== null) return { type: args[0].type, args };
      return { replacement: callOf(keepsGreater ? listMax : listMin, [callOf(list, args)]) };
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
