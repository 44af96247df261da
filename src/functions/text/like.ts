// SQL's patterns: `%` stands for any text and `_` for one code point.

import { decodeText } from "../../columns/mod.ts";
import { callOf, type Expr } from "../../expr/mod.ts";
import { quote, WeftError } from "../../support/mod.ts";
import { BOOL } from "../../types/mod.ts";
import {
  constant,
  constantOf,
  knownValue,
  onStored,
  optional,
  rememberLast,
  shorthand,
  TEXT,
} from "../makers/mod.ts";
import { lower } from "./letter_case.ts";
import type { OnTwoRanges } from "./search.ts";
import { holdsAt, Needle, skipForward } from "./utf8.ts";

type Matcher = (bytes: Uint8Array, start: number, end: number) => boolean;

const [ANY_TEXT, ANY_ONE] = [-1, -2];
const encoder = new TextEncoder();

/** The pattern as bytes to match and the two wildcards. */
function tokensOf(pattern: string, escape: string): number[] {
  const tokens: number[] = [];
  let isEscaped = false;
  for (const character of pattern) {
    if (isEscaped || (character !== escape && character !== "%" && character !== "_")) {
      tokens.push(...encoder.encode(character));
      isEscaped = false;
    } else if (character === escape) isEscaped = true;
    else tokens.push(character === "%" ? ANY_TEXT : ANY_ONE);
  }
  if (!isEscaped) return tokens;
  throw new WeftError(
    "parse",
    `The pattern ${quote(pattern)} ends with its escape character. Write that twice to match it.`,
  );
}

function matcherOf(pattern: string, escape: string): Matcher {
  const tokens = tokensOf(pattern, escape);
  const isSearch = tokens.includes(ANY_TEXT) && !tokens.includes(ANY_ONE);
  return isSearch ? piecesMatcher(tokens) : generalMatcher(Int16Array.from(tokens));
}

/** With only `%`, the first and last piece have their places and the others are searched for. */
function piecesMatcher(tokens: readonly number[]): Matcher {
  const pieces: number[][] = [[]];
  for (const token of tokens) {
    if (token === ANY_TEXT) pieces.push([]);
    else pieces.at(-1)!.push(token);
  }
  const [prefix, suffix] = [pieces[0], pieces.at(-1)!].map((piece) => Uint8Array.from(piece));
  const needles = pieces.slice(1, -1).map((piece) => new Needle(Uint8Array.from(piece)));
  return (bytes, start, end) => {
    let at = start + prefix.length;
    const last = end - suffix.length;
    if (at > last || !holdsAt(bytes, start, prefix, 0, prefix.length)) return false;
    if (!holdsAt(bytes, last, suffix, 0, suffix.length)) return false;
    for (let i = 0; i < needles.length; i++) {
      at = needles[i].indexIn(bytes, at, last);
      if (at < 0) return false;
      at += needles[i].bytes.length;
    }
    return true;
  };
}

/** After a mismatch only the latest `%` takes more text, so no pattern needs exponential time. */
function generalMatcher(tokens: Int16Array): Matcher {
  return (bytes, start, end) => {
    let next = 0;
    let retryToken = -1;
    let retryAt = 0;
    for (let at = start; at < end;) {
      const token = next < tokens.length ? tokens[next++] : 256;
      if (token === bytes[at]) at++;
      else if (token === ANY_ONE) at = skipForward(bytes, at, end, 1);
      else if (token === ANY_TEXT) {
        retryToken = next;
        retryAt = at;
      } else if (retryToken < 0) return false;
      else {
        next = retryToken;
        at = retryAt = skipForward(bytes, retryAt, end, 1);
      }
    }
    while (next < tokens.length && tokens[next] === ANY_TEXT) next++;
    return next === tokens.length;
  };
}

function escapeOf(given: Expr): string {
  const escape = constantOf<string>(given);
  if ([...escape].length <= 1) return escape;
  throw new WeftError("type", `A pattern's escape is one character, not ${quote(escape)}.`);
}

const TAKES = [TEXT, TEXT, optional(constant(TEXT), "")];

/** Takes the text, the pattern, and perhaps a character that makes the next one plain. */
export const like = onStored("like", {
  takes: TAKES,
  returns([, pattern, escape]) {
    tokensOf(knownValue(pattern) ?? "", escapeOf(escape));
    return BOOL;
  },
  fallible: ([, pattern, escape]) => pattern.kind !== "literal" && escapeOf(escape) !== "",
  prepare({ args: [, pattern, escape] }): OnTwoRanges<boolean> {
    const compile = rememberLast((text) => matcherOf(text, escapeOf(escape)));
    if (pattern.kind === "literal") return compile(knownValue(pattern) ?? "");
    return (bytes, start, end, part, from, to) =>
      compile(decodeText(part, from, to))(bytes, start, end);
  },
});

export const ilike = shorthand(
  "ilike",
  TAKES,
  (args) => callOf(like, args.map((arg) => callOf(lower, [arg]))),
);
