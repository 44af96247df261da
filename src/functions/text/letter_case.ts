// Upper and lower case by Unicode's rules, which no locale changes.

import { buildColumn, readValues } from "../../columns/mod.ts";
import { type FunctionDefinition, literal } from "../../expr/mod.ts";
import { STRING } from "../../types/mod.ts";
import { type PartialFunction, withFallback } from "../hard_rows.ts";
import { textResult, textRows, textSizeBytes } from "../kernel_columns.ts";
import { knownValue, onKernels, onValues, TEXT } from "../makers/mod.ts";
import { CaseTable } from "./case_tables.ts";

/** What is no letter or digit, and the places before a capital as in `fooBar` and `XMLHttp`. */
const WORD_BREAK =
  /[^\p{L}\p{M}\p{N}]+|(?=\p{Lu})(?<=\p{Ll}[\p{M}\p{N}]*)|(?=\p{Lu}\p{Ll})(?<=\p{Lu}\p{N}*)/u;

/** `firstLetter` starts the ASCII letters that change. */
function caseChange(
  name: string,
  firstLetter: string,
  change: (text: string) => string,
): FunctionDefinition {
  const [first, table] = [firstLetter.charCodeAt(0), new CaseTable(change)];
  const byTable: PartialFunction = {
    kernels: ["changeCase"],
    run(input, hard) {
      const { args: [text], length, memory } = input;
      const rows = [...textRows(text, memory), length, first] as const;
      return textResult(STRING, input, textSizeBytes(text) * 1.5, (ends, target) => {
        const attempt = (): number =>
          memory.kernels.changeCase(...rows, memory.address(table.entries), ends, target, hard);
        for (let unknown = attempt(); unknown !== 0; unknown = attempt()) table.learn(unknown);
      });
    },
  };
  return onKernels(name, {
    takes: [TEXT],
    returns([input]) {
      const text = knownValue<string>(input);
      return text === undefined ? STRING : { replacement: literal(change(text), STRING) };
    },
    ...withFallback(
      byTable,
      () => ([text]) => buildColumn(STRING, (readValues(text) as string[]).map(change)),
    ),
  });
}

const toLower = (text: string): string => text.toLowerCase();
const toUpper = (text: string): string => text.toUpperCase();

export const lower = caseChange("lower", "A", toLower);
export const upper = caseChange("upper", "a", toUpper);

function capitalized(text: string): string {
  const [first = ""] = text;
  return first.toUpperCase() + text.slice(first.length).toLowerCase();
}

export const capitalize = onValues("capitalize", {
  takes: [TEXT],
  returns: STRING,
  run: capitalized,
});

/** Finds the words of a phrase or an identifier, and joins them anew. */
function wordStyle(
  name: string,
  separator: string,
  style: (word: string, index: number) => string,
): FunctionDefinition {
  const run = (text: string): string =>
    text.split(WORD_BREAK).filter(Boolean).map(style).join(separator);
  return onValues(name, { takes: [TEXT], returns: STRING, run });
}

export const toCamelCase = wordStyle(
  "toCamelCase",
  "",
  (word, index) => index === 0 ? toLower(word) : capitalized(word),
);
export const toUpperCamelCase = wordStyle("toUpperCamelCase", "", capitalized);
export const toSnakeCase = wordStyle("toSnakeCase", "_", toLower);
export const toUpperSnakeCase = wordStyle("toUpperSnakeCase", "_", toUpper);
export const toKebabCase = wordStyle("toKebabCase", "-", toLower);
export const toUpperKebabCase = wordStyle("toUpperKebabCase", "-", toUpper);
export const toTitleCase = wordStyle("toTitleCase", " ", capitalized);
