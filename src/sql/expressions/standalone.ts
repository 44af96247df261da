import { columnsRead, type NamedExpr } from "../../expr/mod.ts";
import type { Field } from "../../types/mod.ts";
import { refuseOthers, sqlError, withCaret } from "../errors.ts";
import type { Environment } from "../scope.ts";
import { bindParameters, checkGaps, type Parameters } from "../text/parameters.ts";
import { loadParserNow, parse } from "../text/parse.ts";
import { type Token, tokenize } from "../text/tokens.ts";
import { bindExpression } from "./bind.ts";
import { hasMarker } from "./markers.ts";

export interface ExpressionRequest extends Pick<Environment, "functions" | "allowsFiles"> {
  readonly text: string;
  /** For a template: where its values stand in the text. */
  readonly gaps?: readonly number[];
  readonly parameters: Parameters;
}

/** The parser reads only statements, so the expression is read as the one item of a SELECT. */
const SELECT: Token = {
  kind: "word",
  start: 0,
  end: -1,
  text: "SELECT",
  value: "SELECT",
  keyword: "SELECT",
};
const ONE_EXPRESSION = "sqlExpr() takes one expression, which may have an alias.";

/** Checks an expression's syntax now, and gives a function that types it for any columns. */
export function parseSqlExpression(
  request: ExpressionRequest,
): (fields: readonly Field[]) => NamedExpr {
  const pointing = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      throw withCaret(error, request.text);
    }
  };
  loadParserNow();
  return pointing(() => {
    const tokens = tokenize(request.text);
    if (request.gaps) checkGaps(tokens, request.gaps);
    const parameters = bindParameters(tokens, request.parameters);
    const environment = { ...request, parameters, now: new Date() };
    const query = parse([SELECT, ...tokens], new Set()).Query!;
    const { projection: [item, ...others] = [], group_by, ...select } = query.body.Select ?? {};
    const node = item?.UnnamedExpr ?? item?.ExprWithAlias?.expr;
    if (!node || others.length > 0 || group_by!.Expressions?.[0].length !== 0) {
      throw sqlError(others[0] ?? 0, ONE_EXPRESSION);
    }
    refuseOthers({ ...query, ...select }, ["body", "itemTexts", "flavor"]);

    return (fields) =>
      pointing(() => {
        const columns = fields.map((field) => ({ name: field.name, table: null, field }));
        const expr = bindExpression(node, { environment, columns });
        if (
          (["unnest", "grouping", "aggregate"] as const).some((kind) => hasMarker(kind, [expr]))
        ) {
          throw sqlError(
            node,
            "This use of UNNEST, GROUPING, DISTINCT, FILTER or ORDER BY needs a whole query. Use sql().",
          );
        }
        const [leftmost] = columnsRead([expr]);
        const name = item.ExprWithAlias?.alias.value ?? leftmost ??
          (expr.kind === "call" ? expr.fn.name : "literal");
        const metadata = expr.kind === "column"
          ? fields.find((field) => field.name === leftmost)!.metadata
          : undefined;
        return { name, expr, metadata };
      });
  });
}
