import { columnExpr, type Expr, literal } from "../../expr/mod.ts";
import { callBuiltin } from "../../plan/mod.ts";
import { refuseOthers, sqlError, unsupported } from "../errors.ts";
import { bindExpression } from "../expressions/bind.ts";
import { mayMean, requireNamed, simpleName, unknownName } from "../names.ts";
import { columnsOfTable, findColumn, type Scope, type ScopeColumn, tablesOf } from "../scope.ts";
import {
  type Name,
  type Node,
  type ObjectName,
  type Select,
  type StarOptions,
  variantOf,
} from "../text/tree.ts";

/** An expression, and where it is written. */
export interface Placed {
  readonly expr: Expr;
  readonly place: object;
}

/** One column of a SELECT. */
export interface Output extends Placed {
  readonly name: string;
}

/** An item may use the aliases of those before it. */
export function bindSelectList(select: Select, scope: Scope): Output[] {
  if (select.flavor === "FromFirstNoSelect") return expandStar(undefined, {}, scope);
  const aliases: Output[] = [];
  const outputs = select.projection.flatMap((item, i): Output[] => {
    const bind = (node: Node): Expr => bindExpression(node, { ...scope, aliases });
    const [tag, contents] = variantOf(item);
    switch (tag) {
      case "Wildcard":
        return expandStar(undefined, contents, scope);
      case "QualifiedWildcard": {
        const [{ ObjectName }, options] = contents;
        if (!ObjectName) throw unsupported(item, "A star after an expression");
        return expandStar(simpleName(ObjectName), options, scope);
      }
      case "ExprWithAlias":
        aliases.push({ name: contents.alias.value, expr: bind(contents.expr), place: item });
        return aliases.slice(-1);
      case "UnnamedExpr": {
        const expr = bind(contents);
        if (expr.kind === "call" && expr.traits.unnests) {
          return membersOf(expr).map((member) => ({ ...member, place: item }));
        }
        return [{ name: ownName(contents, expr, scope) ?? select.itemTexts[i], expr, place: item }];
      }
      default:
        throw unsupported(item, "This form of alias");
    }
  });
  if (outputs.length > 0) return outputs;
  throw sqlError(select, "This SELECT has no columns.");
}

/** A column keeps the name that its table spells, and a struct's member has its own. */
function ownName(node: Node, expr: Expr, scope: Scope): string | undefined {
  if (node.Nested) return ownName(node.Nested, expr, scope);
  const last = node.Identifier ?? node.CompoundIdentifier?.at(-1) ??
    node.CompoundFieldAccess?.access_chain.at(-1)?.Dot?.Identifier;
  if (!last) return undefined;
  const column = scope.columns.find(({ name, field }) =>
    expr.kind === "column" && field.name === expr.name && mayMean(last, name)
  );
  return column?.name ?? last.value;
}

function expandStar(table: Name | undefined, options: StarOptions, scope: Scope): Output[] {
  refuseOthers(options, ["opt_exclude", "opt_replace"]);
  if (scope.columns.length === 0) throw sqlError(options, "* needs a table. Add FROM.");
  const columns = table
    ? columnsOfTable(table, scope.columns)
    : scope.columns.filter(({ isMerged }) => !isMerged);
  let outputs = columns.map(({ name, table, field }) => ({
    name,
    table,
    expr: columnExpr(field) as Expr,
  }));
  if (table && columns.length === 0) outputs = membersOf(structNamed(table, scope));

  const { Single, Multiple = Single ? [Single] : [] } = options.opt_exclude ?? {};
  const excluded = new Set(Multiple.flatMap((name) => starredColumns(name, outputs)));
  const replaced = new Map(
    options.opt_replace?.items.map(({ expr, column_name }) => [
      requireNamed("column", column_name, outputs),
      bindExpression(expr, scope),
    ]),
  );
  return outputs.filter((output) => !excluded.has(output)).map((output) => ({
    name: output.name,
    expr: replaced.get(output) ?? output.expr,
    place: options,
  }));
}

type Starred = Pick<ScopeColumn, "name" | "table"> & { expr: Expr };

/** `point.*` spreads a struct. */
function structNamed(name: Name, { columns }: Scope): Expr {
  const field = findColumn(name, columns)?.field;
  if (field?.type.kind === "struct") return columnExpr(field);
  throw unknownName("table", name, tablesOf(columns));
}

function membersOf(struct: Expr): Starred[] {
  const members = struct.type.kind === "struct" ? struct.type.fields : [];
  return members.map(({ name }) => ({
    name,
    table: null,
    expr: callBuiltin("structGet", [struct, literal(name)]),
  }));
}

/** A name without a table means that column of every table. */
function starredColumns(parts: ObjectName, all: readonly Starred[]): Starred[] {
  const name = simpleName(parts.slice(-1));
  const table = parts.length > 1 ? simpleName(parts.slice(0, -1)) : undefined;
  const some = all.filter((one) => !table || (one.table !== null && mayMean(table, one.table)));
  const exact = some.filter((one) => one.name === name.value);
  return exact.length > 0 ? exact : [requireNamed("column", name, some)];
}
