import { childrenOf, type Expr, literal } from "../../expr/mod.ts";
import { requireBoolean } from "../../functions/mod.ts";
import { callBuiltin } from "../../plan/mod.ts";
import { checkDepth } from "../depth.ts";
import { keywordsOf, located, refuseOthers, sqlError, unsupported } from "../errors.ts";
import { type Bind, bindSubquery, resolveName, type Scope } from "../scope.ts";
import { type Expressions, type Name, type Node, variantOf } from "../text/tree.ts";
import { bindAccess, memberOf } from "./access.ts";
import { bindCall } from "./calls.ts";
import { bindInterval, bindTypedText, bindValue, castValue } from "./literals.ts";
import { bindBinary, bindUnary } from "./operators.ts";
import { bindLike, bindMembership, bindQuantified, negatedIf } from "./predicates.ts";

/** Types an expression. */
export function bindExpression(node: Node, scope: Scope): Expr {
  return located(node, () => checkDepth(bindNode(node, scope), childrenOf));
}

function bindNode(node: Node, scope: Scope): Expr {
  const bind = (child: Node): Expr => bindExpression(child, scope);
  const call = (name: string, ...args: (Node | undefined)[]): Expr =>
    callBuiltin(name, args.flatMap((arg) => arg ? bind(arg) : []));
  const [tag, it] = variantOf(node);
  switch (tag) {
    case "Identifier":
      return bindName([it], scope);
    case "CompoundIdentifier":
      return bindName(it, scope);
    case "CompoundFieldAccess":
      return bindAccess(it, bind);
    case "Value":
      return bindValue(it, scope);
    case "TypedString":
      return bindTypedText(it, scope);
    case "Interval":
      return bindInterval(it, bind(it.value));
    case "Nested":
      return bind(it);
    case "Array":
      return call("list", ...it.elem);
    case "Dictionary":
      return callBuiltin(
        "struct",
        it.flatMap(({ key, value }) => [literal(key.value), bind(value)]),
      );
    case "UnaryOp":
      return bindUnary(it, bind);
    case "BinaryOp":
      return bindBinary(node, bind);
    case "IsNull":
    case "IsUnknown":
      return call("isNull", it);
    case "IsNotNull":
    case "IsNotUnknown":
      return call("notNull", it);
    case "IsTrue":
    case "IsNotTrue":
    case "IsFalse":
    case "IsNotFalse": {
      const sides = [requireBoolean(keywordsOf(tag), bind(it)), literal(tag.endsWith("True"))];
      return negatedIf(tag.startsWith("IsNot"), callBuiltin("eqNullSafe", sides));
    }
    case "IsDistinctFrom":
    case "IsNotDistinctFrom":
      return negatedIf(tag === "IsDistinctFrom", call("eqNullSafe", ...it));
    case "Between":
      refuseOthers(it, ["expr", "negated", "low", "high"]);
      return negatedIf(it.negated, call("between", it.expr, it.low, it.high));
    case "In":
      return negatedIf(it.negated, bindMembership(it, scope, bind));
    case "Like":
    case "ILike":
    case "SimilarTo":
      return negatedIf(it.negated, bindLike(tag, it, bind));
    case "AnyOp":
    case "AllOp":
      return bindQuantified(it, tag === "AllOp", scope, bind);
    case "Exists":
      return negatedIf(it.negated, bindSubquery(it.subquery, { kind: "exists" }, scope));
    case "Subquery":
      return bindSubquery(it, { kind: "scalar" }, scope);
    case "Case":
      return bindCase(it, bind);
    case "Cast":
      refuseOthers(it, ["kind", "expr", "data_type"]);
      return castValue(
        bind(it.expr),
        it.data_type.Custom[0][0].Identifier.type!,
        /^(Try|Safe)/.test(it.kind),
      );
    case "Extract": {
      const part = typeof it.field === "string" ? it.field : it.field.Custom?.value ?? "week";
      return callBuiltin("datePart", [literal(part.toLowerCase()), bind(it.expr)]);
    }
    case "Substring": {
      const start = it.substring_from ? bind(it.substring_from) : literal(1);
      return callBuiltin("substring", [
        bind(it.expr),
        start,
        ...it.substring_for ? [bind(it.substring_for)] : [],
      ]);
    }
    case "Trim": {
      const name = it.trim_where === "Leading"
        ? "ltrim"
        : it.trim_where === "Trailing"
        ? "rtrim"
        : "trim";
      return call(name, it.expr, it.trim_what, ...it.trim_characters ?? []);
    }
    case "Position":
      return call("strpos", it.in, it.expr);
    case "Ceil":
    case "Floor": {
      const { Scale, DateTimeField } = it.field;
      if (!Scale && DateTimeField !== "NoDateTime") {
        throw unsupported(node, "Rounding TO a unit", "Use date_trunc().");
      }
      return call(tag.toLowerCase(), it.expr, Scale && { Value: Scale });
    }
    case "AtTimeZone":
      return call("timezone", it.time_zone, it.timestamp);
    case "Function":
      return bindCall(it, scope, bindExpression);
    case "Tuple":
      throw unsupported(node, "A row in brackets", "Write a struct, as in {'a': 1, 'b': 2}.");
    case "Map": {
      const sides = [it.entries.map(({ key }) => key), it.entries.map(({ value }) => value)];
      return callBuiltin("map", sides.map((nodes) => call("list", ...nodes)));
    }
    case "Lambda":
      // The parser takes `column -> path` for a function, with all that follows as its body.
      if (it.params.One && it.body.Value) {
        return call("jsonExtract", { Identifier: it.params.One.name }, it.body);
      }
      throw unsupported(
        node,
        "This use of ->",
        "For JSON, put it in brackets or use json_extract().",
      );
    default:
      throw unsupported(node, keywordsOf(tag));
  }
}

function bindName(parts: readonly Name[], scope: Scope): Expr {
  if (parts.length === 1 && parts[0].kind === "parameter") {
    throw sqlError(parts[0], "This parameter is a table, so it can stand only in FROM.");
  }
  const { expr, rest } = resolveName(parts, scope);
  return rest.reduce(memberOf, expr);
}

function bindCase(
  { operand, conditions, else_result }: Expressions["Case"],
  bind: Bind,
): Expr {
  const subject = operand && bind(operand);
  const branches = conditions.flatMap(({ condition, result }) => [
    located(
      condition,
      () =>
        subject
          ? callBuiltin("eq", [subject, bind(condition)])
          : requireBoolean("WHEN", bind(condition)),
    ),
    bind(result),
  ]);
  return callBuiltin("when", else_result ? [...branches, bind(else_result)] : branches);
}
