import { test } from "node:test";
import { DataType, WeftError } from "../../mod.ts";
import { assert, assertThrows } from "../support/assert.ts";
import { TYPE_NAMES } from "./type_names.ts";

test("every SQL type name is a type-like, in either case", () => {
  for (const [type, ...names] of TYPE_NAMES) {
    for (const name of names) assert(type.equals(name) && type.equals(name.toLowerCase()), name);
  }
});

test("a wrong type name says what is wrong with it", () => {
  const cases = {
    INTEGR: 'Did you mean "INTEGER"?',
    "FLOAT(54)": "from 1 to 53",
    "INT(3)": "takes no arguments",
    "TEXT UNSIGNED": "nothing more",
    "EMBEDDING(TEXT, 3)": "integers or floats",
    "EMBEDDING(REAL)": "EMBEDDING(type, size)",
    "IMAGE(RBG)": 'Did you mean "RGB"?',
    "STRUCT(a INT, a INT)": "twice",
    "DECIMAL(39, 0)": "at most 38",
    "INT[0]": "at least 1",
    [`INT${"[]".repeat(100)}`]: "at most 64 deep",
  };
  for (const [name, part] of Object.entries(cases)) {
    assertThrows(() => DataType.list(name), WeftError, part);
  }
});
