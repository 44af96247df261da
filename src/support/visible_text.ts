// Control characters could move a terminal's cursor, and direction marks could reorder a line. The
// ranges are Unicode's Cc and Bidi_Control, spelt out since property classes are slow to compile.
// deno-lint-ignore no-control-regex
const UNSAFE = /[\0-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;
const ESCAPES = new Map([["\n", "\\n"], ["\r", "\\r"], ["\t", "\\t"]]);

function escaped(char: string): string {
  return ESCAPES.get(char) ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** The text on one line, with an escape for each character that a terminal would act on. */
export function visibleText(text: string): string {
  return text.replace(UNSAFE, escaped);
}

/** As {@link visibleText}, but line feeds and tabs stay. */
export function visibleLines(text: string): string {
  return text.replace(UNSAFE, (char) => char === "\n" || char === "\t" ? char : escaped(char));
}
