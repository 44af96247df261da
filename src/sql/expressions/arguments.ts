import { sqlError } from "../errors.ts";
import type { Argument, Node } from "../text/tree.ts";

/** The arguments of a function that takes neither names nor a star. */
export function positionalArguments(caller: string, args: readonly Argument[]): Node[] {
  return args.map(({ Unnamed, Named }) => {
    if (typeof Unnamed === "object" && Unnamed.Expr) return Unnamed.Expr;
    if (!Named) throw sqlError(undefined, `${caller} takes no star. Name the columns.`);
    const advice = `If this is a comparison, put it in brackets.`;
    throw sqlError(Named.name, `${caller} takes its arguments by position, not by name. ${advice}`);
  });
}
