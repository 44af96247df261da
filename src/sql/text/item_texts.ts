import type { Token } from "./tokens.ts";

const LIST_ENDS = new Set(
  "; FROM WHERE GROUP HAVING WINDOW QUALIFY ORDER LIMIT OFFSET FETCH UNION INTERSECT EXCEPT"
    .split(" "),
);
/** After these, the words above are part of an expression. */
const CONTINUATIONS = new Set(["DISTINCT", "WITHIN", ".", "AS"]);

/** The text of each item of a SELECT, on one line. The parser's tree does not keep it. */
export function itemTexts(tokens: readonly Token[], select: Token | undefined): string[] {
  if (!select) return [];
  let first = tokens.indexOf(select) + 1;
  if (["DISTINCT", "ALL"].includes(tokens[first]?.keyword)) first++;
  let isInPrefix = tokens[first]?.keyword === "ON";
  const texts = [""];
  for (let i = first, depth = 0; i < tokens.length; i++) {
    const [previous, { keyword, text, start }] = [tokens[i - 1], tokens[i]];
    if (/^[([{]$/.test(keyword)) depth++;
    if (/^[)\]}]$/.test(keyword) && --depth < 0) break;
    if (depth === 0 && LIST_ENDS.has(keyword) && !CONTINUATIONS.has(previous.keyword)) break;
    if (isInPrefix) isInPrefix = depth > 0 || keyword !== ")";
    else if (depth === 0 && keyword === ",") texts.push("");
    else texts[texts.length - 1] += (previous.end === start ? "" : " ") + text;
  }
  return texts.map((text) => text.trim());
}
