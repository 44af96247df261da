import { columnsRead, type Expr, type NamedExpr } from "../../expr/mod.ts";
import { findField } from "../../plan/mod.ts";
import type { Field } from "../../types/mod.ts";
import { refuseOthers, sqlError, withCaret } from "../errors.ts";
import { readRequest, type SqlRequest } from "../request.ts";
import { loadParserNow, parse } from "../text/parse.ts";
import { type Token, tokenize } from "../text/tokens.ts";
import type { Node } from "../text/tree.ts";
import { bindExpression } from "./bind.ts";
import { hasMarker } from "./markers.ts";

const QUERY_MARKERS = ["unnest", "grouping", "aggregate"] as const;

/** Checks an expression's syntax now, and gives a function that types it for any columns. */
export function parseSqlExpression(request: SqlRequest): (fields: readonly Field[]) => NamedExpr {
  const pointing = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      throw withCaret(error, request.text);
    }
  };
  loadParserNow();
  const { tokens, environment } = pointing(() => readRequest(request));
  const { node, alias } = pointing(() => parseItem(tokens));
  const bind = (fields: readonly Field[]): NamedExpr => {
    const columns = fields.map((field) => ({ name: field.name, table: null, field }));
    const expr = bindExpression(node, { environment, columns });
    if (QUERY_MARKERS.some((kind) => hasMarker(kind, [expr]))) {
      const what = "This use of UNNEST, GROUPING, DISTINCT, FILTER or ORDER BY";
      throw sqlError(node, `${what} needs a whole query. Use sql().`);
    }
    const metadata = expr.kind === "column" ? findField(fields, expr.name).metadata : undefined;
    return { name: alias ?? defaultName(expr), expr, metadata };
  };
  return (fields) => pointing(() => bind(fields));
}

/** The parser reads only statements, so the expression is read as the one item of a SELECT. */
function parseItem(tokens: readonly Token[]): { node: Node; alias?: string } {
  const keyword = { ...tokenize("SELECT")[0], end: -1 };
  const query = parse([keyword, ...tokens], new Set()).Query!;
  const { projection: [item, ...others] = [], group_by, ...select } = query.body.Select ?? {};
  const node = item?.UnnamedExpr ?? item?.ExprWithAlias?.expr;
  if (!node || others.length > 0 || group_by!.Expressions?.[0].length !== 0) {
    throw sqlError(others[0] ?? 0, "sqlExpr() takes one expression, which may have an alias.");
  }
  refuseOthers({ ...query, ...select }, ["body", "itemTexts", "flavor"]);
  return { node, alias: item.ExprWithAlias?.alias.value };
}

/** As for any expression: its leftmost column, or else its function. */
function defaultName(expr: Expr): string {
  const [leftmost] = columnsRead([expr]);
  return leftmost ?? (expr.kind === "call" ? expr.fn.name : "literal");
}
