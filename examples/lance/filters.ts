import type { Schema, SourceFilter } from "../../mod.ts";

const OPERATORS = { eq: "=", ne: "!=", lt: "<", le: "<=", gt: ">", ge: ">=" };

/**
 * Those conditions that Lance judges exactly as Weft does, as SQL. Leaving one out is safe, since
 * Weft applies them all again. Floats stay out, as the two rank -0 and NaN differently.
 */
export function toSql(
  filters: readonly SourceFilter[],
  schema: Schema,
): string[] {
  return filters.flatMap((filter) => {
    if (!isPlainName(filter.column)) return [];
    const column = `\`${filter.column}\``;
    if (!("value" in filter)) {
      return [`${column} IS ${filter.op === "isNull" ? "" : "NOT "}NULL`];
    }
    const literal = toLiteral(
      filter.value,
      schema.get(filter.column)!.dtype.kind,
    );
    return literal === undefined ? [] : [`${column} ${OPERATORS[filter.op]} ${literal}`];
  });
}

/** Whether Lance's SQL takes a name in backquotes for that very column. */
export function isPlainName(name: string): boolean {
  return /^[\p{L}\p{N}_ ]+$/u.test(name);
}

function toLiteral(value: unknown, kind: string): string | undefined {
  if (kind === "string" && typeof value === "string") {
    return /['\\\0]/.test(value) ? undefined : `'${value}'`;
  }
  if (kind === "bool" && typeof value === "boolean") return String(value);
  return /^u?int/.test(kind) && Number.isSafeInteger(value) ? String(value) : undefined;
}
