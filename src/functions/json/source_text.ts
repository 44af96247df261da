// Finding values in JSON text that is known to be valid. Each stays text, so no digit is lost.

import { quote, WeftError } from "../../support/mod.ts";

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{},:]/gs;
const PATH_STEP =
  /\.?(?:"((?:[^"\\]|\\.)*)"|([^.[\]"*|]+))|\.?\[(?:#?(-?\d+)|"((?:[^"\\]|\\.)*)")\]/y;

/** An object's key, or an array's index, which counts from the end if negative. */
export type PathStep = string | number;

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** The members of an object, or the items of an array with empty keys. A scalar has none. */
export function entriesOf(json: string): [key: string, value: string][] {
  const entries: [string, string][] = [];
  if (json[0] !== "{" && json[0] !== "[") return entries;
  let [depth, start, key] = [0, 1, ""];
  TOKEN.lastIndex = 0;
  while (TOKEN.test(json)) {
    const at = TOKEN.lastIndex - 1;
    const mark = json[at];
    if (mark === "{" || mark === "[") depth++;
    else if (mark === "}" || mark === "]") depth--;
    if (mark === '"' || !(depth === 0 || (depth === 1 && (mark === "," || mark === ":")))) continue;
    const piece = json.slice(start, at).trim();
    start = at + 1;
    if (mark === ":") key = unquoted(piece);
    else if (piece !== "") entries.push([key, piece]);
  }
  return entries;
}

/** The text of a JSON string. Half a surrogate pair, which UTF-8 cannot hold, becomes U+FFFD. */
export function unquoted(json: string): string {
  return json.includes("\\") ? (JSON.parse(json) as string).toWellFormed() : json.slice(1, -1);
}

/** The value at the path, or undefined. Of two members with one key it is the last, as in JS. */
export function valueAt(json: string, path: readonly PathStep[]): string | undefined {
  let value: string | undefined = json;
  for (const step of path) {
    if (value?.[0] !== (typeof step === "number" ? "[" : "{")) return undefined;
    const entries = entriesOf(value);
    value = (typeof step === "number" ? entries.at(step) : entries.findLast(([key]) =>
      key === step
    ))?.[1];
  }
  return value;
}

/** Reads `$.a[0]."b c"`. The `$` may be left out. */
export function parsePath(path: string): PathStep[] {
  const rest = path.replace(/^\$(?=$|[.[])/, "").replace(/^\.$/, "");
  const steps: PathStep[] = [];
  for (PATH_STEP.lastIndex = 0; PATH_STEP.lastIndex < rest.length;) {
    const [whole, quoted, plain, index, bracketed] = PATH_STEP.exec(rest) ?? [];
    if (whole === undefined) {
      throw new WeftError(
        "parse",
        `${quote(path)} is no JSON path. Write keys and indices, as in $.items[0]."unit price".`,
      );
    }
    steps.push(index ? Number(index) : plain ?? (quoted ?? bracketed).replace(/\\(.)/gs, "$1"));
  }
  return steps;
}
