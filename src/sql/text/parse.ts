import { messageOf, quote, WeftError } from "../../support/mod.ts";
import { sqlError } from "../errors.ts";
import { itemTexts } from "./item_texts.ts";
import { checkNesting, MAX_NESTING, tooDeep } from "./nesting.ts";
import { loadParseText, loadParseTextNow, type ParseText } from "./parser_package.ts";
import { type Skeleton, skeletonOf } from "./skeleton.ts";
import type { Token } from "./tokens.ts";
import type { Statement } from "./tree.ts";

// The parser counts a query, its expression and a prefix operator as a level each.
const OPTIONS = { recursionLimit: 4 * MAX_NESTING };

let parseText: ParseText | undefined;

export async function loadParser(): Promise<void> {
  try {
    parseText ??= await loadParseText();
  } catch (cause) {
    throw loadingError(cause, "It is WebAssembly, which is read from a file beside the code.");
  }
}

/** For a caller that cannot wait. */
export function loadParserNow(): void {
  try {
    parseText ??= loadParseTextNow();
  } catch (cause) {
    throw loadingError(cause, 'In a bundle, await sql("select 1") before the first sqlExpr().');
  }
}

function loadingError(cause: unknown, advice: string): WeftError {
  const message = `Cannot load the SQL parser: ${messageOf(cause)}. ${advice}`;
  return new WeftError("sql", message, { cause });
}

/** The one statement that the tokens make. The parser must be loaded. */
export function parse(tokens: readonly Token[], tables: ReadonlySet<Token>): Statement {
  checkNesting(tokens);
  const skeleton = skeletonOf(tokens, tables);
  let statements: unknown[];
  try {
    statements = parseText!(skeleton.text, OPTIONS) as unknown[];
  } catch (thrown) {
    throw syntaxError((thrown as { message?: string }).message ?? String(thrown), skeleton, tokens);
  }
  if (statements.length === 1) return restore(statements[0], skeleton, tokens) as Statement;
  if (statements.length === 0) throw sqlError(undefined, "The query is empty.");
  const separator = tokens.find(({ keyword }) => keyword === ";");
  throw sqlError(separator, "There are several statements here. Run one at a time.");
}

function syntaxError(message: string, skeleton: Skeleton, tokens: readonly Token[]): Error {
  if (message.includes("recursion limit")) return tooDeep(undefined);
  const [, fault, column] = /^(?:sql parser error: )?(.*?)(?: at Line: 1, Column: (\d+))?$/s
    .exec(message)!;
  const token = column ? skeleton.tokenAt(Number(column)) : undefined;
  const expected = /^Expected:? (.*?),? found/s.exec(fault)?.[1];
  const isAtEnd = fault.endsWith("EOF");
  const found = isAtEnd ? "the query ends" : token ? `found ${quote(token.text)}` : "found none";
  const advice = token?.kind === "parameter" ? " A parameter is a value, and never SQL text." : "";
  const text = expected ? `expected ${expected}, but ${found}` : fault.replace(/\.$/, "");
  return sqlError(token ?? tokens.at(-1)?.end, `Syntax error: ${text}.${advice}`);
}

/** The members of a name, a constant or a keyword in the parser's tree. */
interface Leaf {
  span?: { start: { column: number } };
  value?: string | { SingleQuotedString?: string; Placeholder?: string };
  quote_style?: string;
}

/** The tree with tokens in place of its names, constants and keywords. */
function restore(tree: unknown, skeleton: Skeleton, tokens: readonly Token[]): unknown {
  const leaf = ({ span, value, quote_style }: Leaf): unknown => {
    const number = typeof value === "string"
      ? quote_style && value
      : value?.SingleQuotedString ?? value?.Placeholder?.slice(1);
    const token = number ? tokens[Number(number)] : skeleton.tokenAt(span!.start.column);
    if (token) {
      return skeleton.types.has(token) ? { ...token, type: skeleton.types.get(token) } : token;
    }
    // The parser gives some keywords no place.
    if (typeof value !== "string") return undefined;
    return { kind: "word", text: value, value, keyword: value.toUpperCase() };
  };
  const visit = (node: unknown): unknown => {
    if (typeof node !== "object" || node === null) return node;
    if (Array.isArray(node)) return node.map(visit);
    if ("span" in node) return leaf(node as Leaf);
    const members = Object.fromEntries(Object.entries(node).map(([k, v]) => [k, visit(v)]));
    if (!("select_token" in members)) return members;
    return { ...members, itemTexts: itemTexts(tokens, members.select_token as Token | undefined) };
  };
  return visit(tree);
}
