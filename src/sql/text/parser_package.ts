// The parser's WebAssembly, from its npm package. Weft's own npm package has
// scripts/package/sql_parser.js in place of this file.

import { loadPackageWasmNow } from "../../host/packages.ts";

export type ParseText = (text: string, options: { recursionLimit: number }) => unknown;

const PACKAGE = "@guanmingchiu/sqlparser-ts";

/** By the package's own entry, which tools can follow, but which only works asynchronously. */
export async function loadParseText(): Promise<ParseText> {
  const { init, Parser, DuckDbDialect } = await import("@guanmingchiu/sqlparser-ts");
  await init();
  return (text, options) => new Parser(new DuckDbDialect()).withOptions(options).parse(text);
}

/** From the package's files, for a caller that cannot wait. */
export function loadParseTextNow(): ParseText {
  // JSR rewrites the name in an import to this form, but leaves import.meta.resolve alone.
  const specifier = import.meta.url.startsWith("file:") ? PACKAGE : `npm:${PACKAGE}@^0.64.0`;
  const wasm = loadPackageWasmNow<{
    parse_sql_with_options(dialect: string, text: string, options: object): unknown;
  }>(import.meta.resolve(specifier), "../wasm/sqlparser_rs_wasm");
  return (text, options) => wasm.parse_sql_with_options("duckdb", text, options);
}
