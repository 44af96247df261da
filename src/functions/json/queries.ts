// Reading parts of JSON text. A path that leads nowhere gives null; text that is no JSON raises.

import { describeExpr, type Expr, type FunctionDefinition } from "../../expr/mod.ts";
import { preview, WeftError } from "../../support/mod.ts";
import { BOOL, INT64, isInteger, STRING, type Type } from "../../types/mod.ts";
import {
  COUNT,
  knownValue,
  onValues,
  optional,
  type Parameter,
  rememberLast,
  TEXT,
} from "../makers/mod.ts";
import { listOf } from "../list_layout.ts";
import { entriesOf, isJson, parsePath, unquoted, valueAt } from "./source_text.ts";

/** A path, or one index. */
const PATH: Parameter = {
  accept: (caller, given) => (isInteger(given.type) ? COUNT : TEXT).accept(caller, given),
};

export function notJson(text: string, input: Expr): WeftError {
  return new WeftError(
    "parse",
    `${preview(text)} in ${describeExpr(input)} is no JSON. Guard it with json.isValid().`,
  );
}

function query(name: string, returns: Type, answer: (json: string) => unknown): FunctionDefinition {
  return onValues(name, {
    takes: [TEXT, optional(PATH, "$")],
    returns([, path]) {
      if (path.type.kind === "string") parsePath(knownValue(path) ?? "$");
      return returns;
    },
    fallible: true,
    prepare({ args: [input] }) {
      const stepsOf = rememberLast(parsePath);
      return (text: string, path: string | number) => {
        if (!isJson(text)) throw notJson(text, input);
        const found = valueAt(
          text.trim(),
          typeof path === "string" ? stepsOf(path) : [Number(path)],
        );
        return found === undefined ? null : answer(found);
      };
    },
  });
}

/** The value as JSON text, spelt as it was. */
export const jsonExtract = query("jsonExtract", STRING, (json) => json);

/** A string without its quotes, null for null, and any other value as JSON text. */
export const jsonExtractString = query(
  "jsonExtractString",
  STRING,
  (json) => json === "null" ? null : json[0] === '"' ? unquoted(json) : json,
);

/** Null for what is no array. */
export const jsonArrayLength = query(
  "jsonArrayLength",
  INT64,
  (json) => json[0] === "[" ? entriesOf(json).length : null,
);

/** Null for what is no object. */
export const jsonKeys = query(
  "jsonKeys",
  listOf(STRING),
  (json) => json[0] === "{" ? entriesOf(json).map(([key]) => key) : null,
);

export const jsonValid = onValues("jsonValid", { takes: [TEXT], returns: BOOL, run: isJson });
