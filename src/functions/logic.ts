import { allValid, type FunctionDefinition, inlineResult } from "../expr/mod.ts";
import { BOOL } from "../types/mod.ts";
import { BOOLEAN, builtin } from "./makers/mod.ts";

function logical(name: string, inline: FunctionDefinition["inline"]): FunctionDefinition {
  return builtin(name, {
    takes: name === "not" ? [BOOLEAN] : [BOOLEAN, BOOLEAN],
    resolve: () => ({ type: BOOL }),
    inline,
  });
}

/** Three-valued logic: one `decisive` operand settles the result, even if the other is null. */
function connective(name: string, decisive: boolean): FunctionDefinition {
  return logical(name, (code, args) => {
    const present = allValid(code, args);
    const sign = decisive ? "" : "!";
    const tests = args.map(({ value, valid }) =>
      valid === "true" ? sign + value : `(${valid} && ${sign}${value})`
    );
    const settled = code.define("settled", tests.join(" || "));
    const valid = present === "true" ? present : code.define("valid", `${settled} || ${present}`);
    return { type: BOOL, valid, value: decisive ? settled : code.define("both", `!${settled}`) };
  });
}

export const and = connective("and", false);
export const or = connective("or", true);
export const xor = logical(
  "xor",
  (code, args) => inlineResult(code, BOOL, args, `${args[0].value} !== ${args[1].value}`),
);
export const not = logical(
  "not",
  (code, args) => inlineResult(code, BOOL, args, `!${args[0].value}`),
);
