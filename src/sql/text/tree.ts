// The parts of sqlparser's tree that Weft reads, as `parse` leaves them.

import type { Type } from "../../types/mod.ts";
import type { Token } from "./tokens.ts";

/** One of several variants, as a Rust enum is printed: an object with one key, or a bare name. */
export type OneOf<Variants> = { readonly [Tag in keyof Variants]?: Variants[Tag] };

/** A variant's name and contents. */
export type Variant<Variants> = { [Tag in keyof Variants]: [Tag, Variants[Tag]] }[keyof Variants];

export function variantOf<Variants>(node: OneOf<Variants> | string): Variant<Required<Variants>> {
  const entry = typeof node === "string" ? [node, undefined] : Object.entries(node)[0];
  return entry as Variant<Required<Variants>>;
}

export function tagOf(node: object | string): string {
  return typeof node === "string" ? node : Object.keys(node)[0];
}

/** A name is its token. The name of a cast's type also has that type. */
export type Name = Token & { readonly type?: Type };
export type ObjectName = readonly { readonly Identifier: Name }[];
/** A constant or a parameter is its token too. */
export type Value = Token;

export interface Expressions {
  Identifier: Name;
  CompoundIdentifier: Name[];
  CompoundFieldAccess: { root: Node; access_chain: Access[] };
  Value: Value;
  TypedString: { data_type: string | Record<string, unknown>; value: Value };
  Interval: { value: Node; leading_field?: string | object; last_field?: string };
  Nested: Node;
  Tuple: Node[];
  Array: { elem: Node[] };
  Dictionary: { key: Name; value: Node }[];
  Map: { entries: { key: Node; value: Node }[] };
  UnaryOp: { op: string; expr: Node };
  BinaryOp: { left: Node; op: string; right: Node };
  IsNull: Node;
  IsNotNull: Node;
  IsUnknown: Node;
  IsNotUnknown: Node;
  IsTrue: Node;
  IsNotTrue: Node;
  IsFalse: Node;
  IsNotFalse: Node;
  IsDistinctFrom: [Node, Node];
  IsNotDistinctFrom: [Node, Node];
  Between: { expr: Node; negated: boolean; low: Node; high: Node };
  In: { expr: Node; negated: boolean; target: { List?: Node[]; Subquery?: Query } };
  Like: Like;
  ILike: Like;
  SimilarTo: Like;
  AnyOp: Quantified;
  AllOp: Quantified;
  Exists: { subquery: Query; negated: boolean };
  Subquery: Query;
  Case: { operand?: Node; conditions: { condition: Node; result: Node }[]; else_result?: Node };
  Cast: { kind: string; expr: Node; data_type: { Custom: [ObjectName, string[]] } };
  Extract: { field: string | { Custom?: Name }; expr: Node };
  Substring: { expr: Node; substring_from?: Node; substring_for?: Node };
  Trim: { expr: Node; trim_where?: string; trim_what?: Node; trim_characters?: Node[] };
  Position: { expr: Node; in: Node };
  Ceil: Rounding;
  Floor: Rounding;
  AtTimeZone: { timestamp: Node; time_zone: Node };
  Function: Call;
  Lambda: { params: { One?: { name: Name }; Many?: { name: Name }[] }; body: Node };
  Rollup: Node[][];
  Cube: Node[][];
  GroupingSets: Node[][];
}

/** An expression. */
export type Node = OneOf<Expressions>;

export interface Access {
  Dot?: Node;
  Subscript?: { Index?: { index: Node }; Slice?: { lower_bound?: Node; upper_bound?: Node } };
}

export interface Like {
  negated: boolean;
  expr: Node;
  pattern: Node;
  escape_char?: Node;
}

export interface Quantified {
  left: Node;
  compare_op: string;
  right: Node;
}

interface Rounding {
  expr: Node;
  field: { DateTimeField?: string; Scale?: Value };
}

export interface Call {
  name: ObjectName;
  args: "None" | {
    List?: { duplicate_treatment?: string; args: Argument[]; clauses: { OrderBy?: OrderKey[] }[] };
    Subquery?: Query;
  };
  filter?: Node;
  within_group: OrderKey[];
  over?: { WindowSpec?: Window; NamedWindow?: Name };
}

export interface Argument {
  Unnamed?: ArgumentValue;
  Named?: { name: Name; arg: ArgumentValue };
}

export type ArgumentValue = "Wildcard" | { Expr?: Node };

export interface Window {
  window_name?: Name;
  partition_by: Node[];
  order_by: OrderKey[];
  window_frame?: { units: string; start_bound: FrameBound; end_bound?: FrameBound };
}

export type FrameBound = "CurrentRow" | { Preceding?: Node; Following?: Node };
export type NamedWindow = [Name, { WindowSpec?: Window; NamedWindow?: Name }];

export interface Order {
  sort?: string | object;
  nulls_first?: boolean;
}

export interface OrderKey {
  expr: Node;
  options: Order;
}

export interface OrderBy {
  kind: { Expressions?: OrderKey[]; All?: Order };
}

export interface Query {
  with?: { cte_tables: { alias: Alias; query: Query }[] };
  body: Body;
  order_by?: OrderBy;
  limit_clause?: { LimitOffset?: { limit?: Node; offset?: { value: Node } } };
  fetch?: { quantity?: Node };
}

export type Body = OneOf<{
  Select: Select;
  Query: Query;
  SetOperation: SetOperation;
  Values: { rows: { content: Node[] }[] };
}>;

export interface SetOperation {
  op: string;
  set_quantifier: string;
  left: Body;
  right: Body;
}

export interface Select {
  distinct?: string | { On: Node[] };
  projection: SelectItem[];
  /** The text of each item, which names it if it has no alias. */
  itemTexts: string[];
  from: JoinedTables[];
  selection?: Node;
  group_by: { Expressions?: [Node[], (string | object)[]]; All?: (string | object)[] };
  having?: Node;
  qualify?: Node;
  named_window: NamedWindow[];
  flavor: string;
}

export type SelectItem = OneOf<{
  UnnamedExpr: Node;
  ExprWithAlias: { expr: Node; alias: Name };
  Wildcard: StarOptions;
  QualifiedWildcard: [{ ObjectName?: ObjectName }, StarOptions];
}>;

export interface StarOptions {
  opt_exclude?: { Single?: ObjectName; Multiple?: ObjectName[] };
  opt_replace?: { items: { expr: Node; column_name: Name }[] };
}

export interface Alias {
  name: Name;
  columns: { name: Name }[];
}

export interface JoinedTables {
  relation: TableFactor;
  joins: { relation: TableFactor; join_operator: Record<string, JoinConstraint> | string }[];
}

export type JoinConstraint = "Natural" | "None" | { On?: Node; Using?: ObjectName[] };

/** A table's name, or a call of a table function. */
export interface TableName {
  name: ObjectName;
  alias?: Alias;
  args?: Argument[] | { args: Argument[] };
  with_ordinality?: boolean;
}

export function argumentsOf({ args }: TableName): Argument[] | undefined {
  return Array.isArray(args) ? args : args?.args;
}

export type TableFactor = OneOf<{
  Table: TableName;
  Function: TableName;
  Derived: { lateral: boolean; subquery: Query; alias?: Alias };
  NestedJoin: { table_with_joins: JoinedTables; alias?: Alias };
}>;

export type Statement = OneOf<{
  Query: Query;
  Explain: { describe_alias: string; statement: Statement };
  ExplainTable: { describe_alias: string; table_name: ObjectName };
  ShowTables: { show_options: object };
}>;
