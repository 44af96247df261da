// The parser builds and prints its tree by recursion on a small stack, and once that overflows it
// never works again. So the tree's depth is bounded from the tokens, before the parser sees them.

import { sqlError } from "../errors.ts";
import type { Token } from "./tokens.ts";

/** The most brackets and CASEs that may be open at once. */
export const MAX_NESTING = 64;
/** The most operators on the way from a query's root to any leaf. */
const MAX_CHAIN = 500;
/** A call or a subquery takes this many operators' worth of stack. */
const BRACKET_COST = 2;

const SEPARATORS = 1;
const OPERATORS = 4;
/** From the loosest binding to the tightest. Any other token may be an operator. */
const LEVELS = new Map(
  ["UNION INTERSECT EXCEPT MINUS", ", ; WHEN THEN ELSE JOIN", "OR", "AND"].flatMap((words, level) =>
    words.split(" ").map((word): [string, number] => [word, level])
  ),
);

/** What stands between one pair of brackets. */
class Frame {
  /** For each level, the operators in its current chain and the depth of its deepest operand. */
  readonly #counts = Array<number>(OPERATORS + 1).fill(0);
  readonly #deepest = Array<number>(OPERATORS + 1).fill(0);

  constructor(readonly closer: string) {}

  add(level: number, innerDepth = 0): void {
    this.#deepest[level] = Math.max(this.#deepest[level], this.depth(level + 1), innerDepth);
    this.#counts.fill(0, level + 1);
    this.#deepest.fill(0, level + 1);
    if (level !== SEPARATORS) this.#counts[level]++;
  }

  depth(level = 0): number {
    if (level > OPERATORS) return 0;
    return this.#counts[level] + Math.max(this.#deepest[level], this.depth(level + 1));
  }
}

const CLOSERS = new Map([["(", ")"], ["[", "]"], ["{", "}"], ["CASE", "END"]]);

export function checkNesting(tokens: readonly Token[]): void {
  const frames = [new Frame("never")];
  const close = (): void => {
    const depth = frames.pop()!.depth();
    frames.at(-1)!.add(OPERATORS, depth + BRACKET_COST);
  };
  tokens.forEach((token, i) => {
    const closer = CLOSERS.get(token.keyword);
    const level = LEVELS.get(token.keyword);
    // A CASE that was only a name has no END.
    while (frames.at(-1)!.closer === "END" && /^[)\]}]$/.test(token.keyword)) close();
    if (closer) frames.push(new Frame(closer));
    else if (token.keyword === frames.at(-1)!.closer) close();
    else if (level !== undefined) frames.at(-1)!.add(level);
    else if (mayBeOperator(token, tokens[i - 1])) frames.at(-1)!.add(OPERATORS);

    if (frames.length > MAX_NESTING + 1) throw tooDeep(token);
    if (frames.reduce((total, frame) => total + frame.depth(), 0) <= MAX_CHAIN) return;
    const advice = "Group them with brackets, or use IN or VALUES for a long list.";
    throw sqlError(token, `More than ${MAX_CHAIN} operators are chained here. ${advice}`, "limit");
  });
}

export function tooDeep(token: Token | undefined): Error {
  const advice = "Split it into several queries.";
  return sqlError(token, `The query nests more than ${MAX_NESTING} deep. ${advice}`, "limit");
}

function mayBeOperator({ kind }: Token, previous: Token | undefined): boolean {
  const isOperand = previous?.kind === "symbol" && !/^[)\]}]$/.test(previous.keyword);
  return kind === "symbol" || (kind === "word" && !isOperand);
}
