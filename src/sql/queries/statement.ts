import { buildColumn } from "../../columns/mod.ts";
import { explain, tableOf } from "../../exec/mod.ts";
import { nameMaker, type Plan, projectNode, scanNode } from "../../plan/mod.ts";
import { STRING, typeName } from "../../types/mod.ts";
import { keywordsOf, refuseOthers, unsupported, withCaret } from "../errors.ts";
import { simpleName } from "../names.ts";
import { readRequest, type SqlRequest } from "../request.ts";
import { loadParser, parse } from "../text/parse.ts";
import type { Token } from "../text/tokens.ts";
import { type Statement, variantOf } from "../text/tree.ts";
import { ColumnNames, type Context, type Relation, relationOf, renamed } from "./context.ts";
import { type OpenFiles, openFiles } from "./files.ts";
import { findTable } from "./from.ts";
import { planQuery } from "./query.ts";

export interface StatementRequest extends SqlRequest {
  /** Tables by name, in groups. An earlier group hides a later one. */
  readonly tables: readonly ReadonlyMap<string, Plan>[];
  /** The plan of a parameter that is a frame. */
  planOfValue(value: unknown): Plan | undefined;
  readonly openFiles: OpenFiles;
}

/** The logical plan of one SQL statement. */
export async function planSql(request: StatementRequest): Promise<Plan> {
  await loadParser();
  try {
    const { tokens, environment } = readRequest(request);
    const frames = [...environment.parameters].flatMap(([token, value]): [Token, Plan][] => {
      const plan = request.planOfValue(value);
      return plan ? [[token, plan]] : [];
    });
    const statement = parse(tokens, new Set(frames.map(([token]) => token)));
    const files = await openFiles(statement, environment, request.openFiles);
    const tables = request.tables.map((group) =>
      [...group].map(([name, plan]) => ({ name, relation: relationOf(plan) }))
    );
    const opened = new Map([...frames, ...files]);
    const context = { environment, tables, opened, names: new ColumnNames(), planQuery };
    return planStatement(statement, context, tokens[0]);
  } catch (error) {
    throw withCaret(error, request.text);
  }
}

function planStatement(statement: Statement, context: Context, first: Token): Plan {
  const [tag, contents] = variantOf(statement);
  switch (tag) {
    case "Query":
      return withOutputNames(planQuery(contents, context));
    case "Explain": {
      refuseOthers(contents, ["describe_alias", "statement"]);
      const plan = planStatement(contents.statement, context, first);
      if (contents.describe_alias !== "Explain") return describe(plan);
      return tableOfTexts({ plan: explain(plan, false).split("\n") });
    }
    case "ExplainTable":
      refuseOthers(contents, ["describe_alias", "table_name", "has_table_keyword"]);
      return describe(findTable(simpleName(contents.table_name), context).plan);
    case "ShowTables":
      refuseOthers({ ...contents, ...contents.show_options }, ["show_options"]);
      return tableOfTexts({
        name: [...new Set(context.tables.flat().map(({ name }) => name))].sort(),
      });
    default:
      throw unsupported(first, keywordsOf(tag), "Use SELECT, EXPLAIN, DESCRIBE or SHOW TABLES.");
  }
}

/** A frame's columns differ in name, so one that repeats gets `_right`, and after that a number. */
function withOutputNames(relation: Relation): Plan {
  const wanted = relation.columns.map(({ name }) => name);
  const newName = nameMaker(wanted);
  const names = wanted.map((name, i) =>
    wanted.indexOf(name) === i ? name : newName(`${name}_right`)
  );
  const { plan, columns } = relation;
  if (plan.kind !== "project") return renamed(relation, names);
  const byName = new Map(plan.columns.map((column) => [column.name, column]));
  return projectNode(
    plan.input,
    columns.map(({ field }, i) => ({ ...byName.get(field.name)!, name: names[i] })),
  );
}

function describe({ fields }: Plan): Plan {
  return tableOfTexts({
    name: fields.map(({ name }) => name),
    type: fields.map(({ type }) => typeName(type)),
  });
}

function tableOfTexts(texts: Record<string, string[]>): Plan {
  const columns = Object.values(texts).map((values) => buildColumn(STRING, values));
  const fields = Object.keys(texts).map((name) => ({ name, type: STRING }));
  return scanNode(tableOf(fields, [{ length: columns[0].length, columns }]));
}
