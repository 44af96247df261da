// The structure of a regular expression, where it is one that a finite automaton can match. What a
// single character matches is left to the runtime, so classes, escapes and case mean what they do there.

export type Pattern =
  | { readonly kind: "character"; readonly source: string }
  | { readonly kind: "start" | "end" }
  | { readonly kind: "boundary"; readonly isWanted: boolean }
  | { readonly kind: "sequence" | "choice"; readonly parts: readonly Pattern[] }
  | { readonly kind: "group"; readonly part: Pattern; readonly index: number }
  | ({ readonly kind: "repeat"; readonly part: Pattern; readonly isLazy: boolean } & Bounds);

interface Bounds {
  readonly least: number;
  readonly most: number;
}

const TOKEN = new RegExp(
  [
    String.raw`\(\?<?!\[\^\]\)`,
    String.raw`\((?:\?:|\?<[^=!>]+>|\?)?`,
    String.raw`(?:[*+?]|\{\d+,?\d*\})\??`,
    String.raw`\[(?:\\.|[^\]\\])*\]`,
    String.raw`\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|\\[upP]\{[^}]*\}|\\u\w{4}|\\x\w\w|\\c\w`,
    String.raw`\\?.`,
  ].join("|"),
  "gsu",
);
/** Lookarounds, groups with flags, and references. */
const IRREGULAR = /^(?:\(\?|\\[k1-9])$/;
const ANCHORS: Record<string, Pattern> = {
  "^": { kind: "start" },
  "(?<![^])": { kind: "start" },
  "$": { kind: "end" },
  "(?![^])": { kind: "end" },
  "\\b": { kind: "boundary", isWanted: true },
  "\\B": { kind: "boundary", isWanted: false },
};
const MAX_TOKENS = 2000;

/** It gives null for an expression that needs more than an automaton. The flag `u` must be set. */
export function parsePattern({ source, flags }: RegExp): Pattern | null {
  const tokens = source.match(TOKEN)!;
  if (/[mv]/.test(flags) || tokens.length > MAX_TOKENS) return null;
  if (tokens.some((token) => IRREGULAR.test(token))) return null;
  // Without case, two letters past ASCII count as part of a word.
  if (flags.includes("i") && tokens.some((token) => ANCHORS[token]?.kind === "boundary")) {
    return null;
  }
  let [next, groupCount] = [0, 0];
  const choice = (): Pattern => {
    const parts = [sequence()];
    while (tokens[next++] === "|") parts.push(sequence());
    return parts.length === 1 ? parts[0] : { kind: "choice", parts };
  };
  const sequence = (): Pattern => {
    const parts: Pattern[] = [];
    while (next < tokens.length && tokens[next] !== "|" && tokens[next] !== ")") {
      const token = tokens[next++];
      if ("*+?{".includes(token[0])) {
        const isLazy = token.length > 1 && token.endsWith("?");
        parts.push({ kind: "repeat", part: parts.pop()!, isLazy, ...boundsOf(token) });
      } else if (token in ANCHORS) parts.push(ANCHORS[token]);
      else if (token[0] !== "(") parts.push({ kind: "character", source: token });
      else {parts.push(
          token === "(?:" ? choice() : { kind: "group", index: ++groupCount, part: choice() },
        );}
    }
    return { kind: "sequence", parts };
  };
  return choice();
}

function boundsOf(quantifier: string): Bounds {
  if (quantifier[0] !== "{") {
    return { least: quantifier[0] === "+" ? 1 : 0, most: quantifier[0] === "?" ? 1 : Infinity };
  }
  const [least, most = least] = quantifier.replace(/[{}?]/g, "").split(",");
  return { least: Number(least), most: most === "" ? Infinity : Number(most) };
}

export function containsPattern(pattern: Pattern, test: (part: Pattern) => boolean): boolean {
  const parts = "parts" in pattern ? pattern.parts : "part" in pattern ? [pattern.part] : [];
  return test(pattern) || parts.some((part) => containsPattern(part, test));
}

/** The longest plain text that every match holds, if case matters. It may be empty. */
export function requiredText(pattern: Pattern): string {
  let [longest, run] = ["", ""];
  for (const part of inSequence(pattern)) {
    const plain = part.kind === "character" ? plainText(part.source) : "";
    run = plain === "" ? "" : run + plain;
    if (run.length > longest.length) longest = run;
  }
  return longest;
}

function inSequence(pattern: Pattern): Pattern[] {
  if (pattern.kind === "group") return inSequence(pattern.part);
  return pattern.kind === "sequence" ? pattern.parts.flatMap(inSequence) : [pattern];
}

function plainText(source: string): string {
  if (/^\\x[0-7]/.test(source)) return String.fromCharCode(parseInt(source.slice(2), 16));
  return /^[\\.[]/.test(source) ? "" : source;
}
