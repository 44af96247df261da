// Stands for src/sql/text/parser_package.ts in the npm package, which has its own copy of the
// WebAssembly. The parser's package hides that file, so `bun build --compile` would leave it out.

import location from "#sql-parser-wasm";
import * as wasm from "../../node_modules/@guanmingchiu/sqlparser-ts/wasm/sqlparser_rs_wasm.js";
import { fs } from "../../src/host/builtins.ts";

export function loadParseTextNow() {
  wasm.initSync({ module: fs.readFileSync(location) });
  return (text, options) => wasm.parse_sql_with_options("duckdb", text, options);
}

export { loadParseTextNow as loadParseText };
