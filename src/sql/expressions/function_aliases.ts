// The usual SQL names of built-ins, as DuckDB has them. A built-in's own name needs no entry.

import { type Expr, literal, literalValue } from "../../expr/mod.ts";
import { requireBoolean } from "../../functions/mod.ts";
import { callBuiltin } from "../../plan/mod.ts";
import { plural } from "../../support/mod.ts";
import { DATE, parseSqlType, typeName } from "../../types/mod.ts";
import { sqlError } from "../errors.ts";
import type { SqlFunction } from "./function_names.ts";
import { isList } from "./operators.ts";

const SPELLINGS: Record<string, string> = {
  // Aggregates
  mean: "avg",
  stddev: "stddev_samp",
  variance: "var_samp",
  variancePop: "var_pop",
  covariance: "covar_samp",
  covariancePop: "covar_pop",
  quantile: "quantile_cont percentile_cont",
  quantileDisc: "quantile percentile_disc",
  aggList: "list array_agg",
  stringAgg: "group_concat listagg",
  boolAnd: "every",
  argMin: "min_by",
  argMax: "max_by",
  // Numbers and nulls
  pow: "power",
  ceil: "ceiling",
  fillNull: "ifnull",
  // Text
  substring: "substr",
  strpos: "instr",
  lower: "lcase",
  upper: "ucase",
  startsWith: "prefix",
  endsWith: "suffix",
  octetLength: "strlen",
  split: "string_split str_split string_to_array",
  regexpSplit: "string_split_regex regexp_split_to_array",
  base64: "to_base64",
  unhex: "from_hex",
  uuid: "gen_random_uuid uuidv4",
  // Dates and times
  add: "date_add",
  day: "dayofmonth",
  dayOfWeek: "weekday",
  isoDayOfWeek: "isodow",
  weekOfYear: "week",
  // Lists and structs
  list: "list_value",
  listExtract: "list_element array_extract",
  listLength: "array_length",
  listContains: "array_contains list_has array_has",
  listPosition: "array_position list_indexof",
  listConcat: "array_concat list_cat array_cat",
  listAppend: "array_append",
  listSlice: "array_slice",
  listDistinct: "array_distinct",
  listSort: "array_sort",
  listReverse: "array_reverse",
  listJoin: "array_to_string",
  listFlatten: "flatten",
  listMean: "list_avg",
  listRange: "range",
  structGet: "struct_extract",
  mapGet: "map_extract_value",
  // Vectors
  cosineDistance: "list_cosine_distance array_cosine_distance",
  cosineSimilarity: "list_cosine_similarity array_cosine_similarity",
  dotProduct: "list_dot_product list_inner_product array_inner_product",
  euclideanDistance: "list_distance array_distance",
};

/** Catalogue names by their SQL ones. */
export const ALIASES: ReadonlyMap<string, string> = new Map(
  Object.entries(SPELLINGS).flatMap(([name, aliases]) =>
    aliases.split(" ").map((alias): [string, string] => [alias, name])
  ),
);

function scalar(call: SqlFunction["call"]): SqlFunction {
  return { isAggregate: false, call };
}

/** One name for a function of text and its twin for lists. */
function forTextOrList(text: string, list: string): SqlFunction {
  return scalar((args) => callBuiltin(args.length > 0 && isList(args[0]) ? list : text, args));
}

function exactly(count: number, caller: string, args: readonly Expr[]): readonly Expr[] {
  if (args.length === count) return args;
  throw sqlError(
    undefined,
    `${caller} takes ${plural(count, "argument")}, but got ${args.length}.`,
  );
}

/** Its second argument names a type. */
function decoding(name: string, caller: string): SqlFunction {
  return scalar((args) => {
    const [text, type] = exactly(2, caller, args);
    if (type.kind !== "literal" || type.type.kind !== "string") {
      throw sqlError(undefined, `${caller} takes a type's name in quotes, such as 'INT[]'.`);
    }
    return callBuiltin(name, [text], parseSqlType(literalValue(type) as string));
  });
}

function itemOfGroup(caller: string, position: number): SqlFunction {
  const call: SqlFunction["call"] = (args) =>
    callBuiltin("listExtract", [
      callBuiltin("aggList", exactly(1, caller, args)),
      literal(position),
    ]);
  return { isAggregate: true, call };
}

const LENGTH = forTextOrList("length", "listLength");

/** Functions that are no single built-in. */
export const REWRITES: ReadonlyMap<string, SqlFunction> = new Map(Object.entries({
  length: LENGTH,
  len: LENGTH,
  char_length: LENGTH,
  character_length: LENGTH,
  contains: forTextOrList("contains", "listContains"),
  if: scalar((args) => callBuiltin("when", exactly(3, "if", args))),
  date: scalar((args) => callBuiltin("cast", exactly(1, "date", args), DATE)),
  json_decode: decoding("jsonDecode", "json_decode"),
  try_json_decode: decoding("tryJsonDecode", "try_json_decode"),
  first: itemOfGroup("first", 1),
  last: itemOfGroup("last", -1),
  typeof: scalar((args) => literal(typeName(exactly(1, "typeof", args)[0].type))),
  count_if: {
    isAggregate: true,
    call: (args) => callBuiltin("sum", args.map((arg) => requireBoolean("count_if", arg))),
  },
}));
