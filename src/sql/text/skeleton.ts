// The parser is given only a query's skeleton. Text, quoted names, parameters and the types of
// casts are replaced by their tokens' numbers, and put back into the tree afterwards. So the tokens
// that were checked are the ones that it sees, and type names have just one parser.

import { parseLeadingSqlType, type Type } from "../../types/mod.ts";
import { located, unsupported } from "../errors.ts";
import type { Token } from "./tokens.ts";

export interface Skeleton {
  readonly text: string;
  /** The token that covers a column of the text, which counts code points from 1. */
  tokenAt(column: number): Token | undefined;
  /** The type that starts at each token. */
  readonly types: ReadonlyMap<Token, Type>;
}

/** SQL that the parser does not know. It would take the first word for an alias, or name neither. */
const UNKNOWN_PHRASES: [pattern: RegExp, what: string, advice?: string][] = [
  [/^ISNULL (?!\()/, "ISNULL", "Write IS NULL."],
  [/^ASOF (JOIN|LEFT|INNER)$/, "ASOF JOIN", "Use a frame's joinAsof()."],
  [/^POSITIONAL JOIN$/, "POSITIONAL JOIN"],
  [/^USING SAMPLE$/, "USING SAMPLE", "Use a frame's sample()."],
  [/^(IGNORE|RESPECT) NULLS$/, "IGNORE NULLS or RESPECT NULLS"],
  [/^(PRECEDING|FOLLOWING|ROW) EXCLUDE$/, "EXCLUDE in a frame"],
];

/** `tables` are the parameters that stand where a table's name does. */
export function skeletonOf(tokens: readonly Token[], tables: ReadonlySet<Token>): Skeleton {
  const pieces: string[] = [];
  const byColumn: Token[] = [];
  const types = new Map<Token, Type>();
  const openers: string[] = [];
  for (let i = 0; i < tokens.length; i++) {
    const [previous, token] = [tokens[i - 1], tokens[i]];
    let piece = (previous?.end === token.start ? "" : " ") + token.text;
    const isCast = previous?.keyword === "AS" && /^(TRY_|SAFE_)?CAST$/.test(openers.at(-1) ?? "");
    if (isCast || previous?.keyword === "::") {
      const { type, tokenCount } = located(
        token,
        () => parseLeadingSqlType((index) => tokens[i + index]?.text),
      );
      types.set(token, type);
      piece = ` "${i}" `;
      i += tokenCount - 1;
    } else if (token.kind === "quoted" || tables.has(token)) piece = ` "${i}" `;
    else if (token.kind === "string" || token.kind === "bytes") piece = ` '${i}' `;
    else if (token.kind === "parameter") piece = ` $${i} `;
    else if (token.keyword === "(") openers.push(previous?.keyword ?? "");
    else if (token.keyword === ")") openers.pop();
    else if (token.kind === "word") refuseUnknownPhrase(tokens.slice(i, i + 2));
    pieces.push(piece);
    for (const _ of piece) byColumn.push(token);
  }
  return { text: pieces.join(""), tokenAt: (column) => byColumn[column - 1], types };
}

function refuseUnknownPhrase([first, second]: readonly Token[]): void {
  const words = `${first.keyword} ${second?.keyword ?? ""}`;
  const phrase = UNKNOWN_PHRASES.find(([pattern]) => pattern.test(words));
  if (phrase) throw unsupported(first, phrase[1], phrase[2]);
}
