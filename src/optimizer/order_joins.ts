import { columnReplacer, columnsRead, type Expr, interner, isPure } from "../expr/mod.ts";
import {
  callBuiltin,
  connect,
  estimateDomain,
  estimateRows,
  estimateShare,
  filterNode,
  inputsOf,
  isCallOf,
  joinNode,
  type KeyPair,
  keyPairsOf,
  keysOfPairs,
  mapInputs,
  namesOf,
  type Plan,
  projectNode,
  sideColumns,
} from "../plan/mod.ts";
import { postOrder } from "../support/mod.ts";
import { isJoinTree, type JoinGraph, joinGraphOf } from "./join_graph.ts";

/** Some of the tables, joined. */
interface Part {
  readonly plan: Plan;
  readonly names: ReadonlySet<string>;
  readonly rows: number;
  /** Its first member of each class. */
  keys?: ReadonlyMap<KeyClass, Expr>;
}

/** Expressions that must all be equal, and about how many values they have. */
interface KeyClass {
  readonly members: readonly Expr[];
  readonly domain: number;
}

interface Candidate {
  readonly left: Part;
  readonly right: Part;
  readonly pairs: readonly KeyPair[];
  readonly rows: number;
}

/**
 * Joins first the two tables that give the fewest rows, and avoids cross products.
 *
 * Inner joins commute and associate. An equality that can raise becomes a key only in place of a
 * cross product, where it would have seen every row of both sides anyway.
 */
export function orderJoins(plan: Plan): Plan {
  if (![...postOrder([plan], inputsOf)].some(({ kind }) => kind === "join")) return plan;
  return reorder(plan);
}

function reorder(plan: Plan): Plan {
  const filters: Expr[] = [];
  let tree = plan;
  for (; tree.kind === "filter" && !isJoinTree(tree); tree = tree.input) {
    filters.unshift(tree.predicate);
  }
  if (!isJoinTree(tree)) return filters.reduce(filterNode, mapInputs(tree, reorder));

  const graph = joinGraphOf(tree, reorder);
  const sources = new Map(graph.columns.map(({ name, expr }) => [name, expr]));
  // A condition that runs earlier may be what keeps a later one from raising.
  const firstGuard = filters.findIndex((filter) => !isPure(filter) || !isCallOf("eq", filter));
  const risky = filters.slice(0, firstGuard < 0 ? undefined : firstGuard)
    .map(columnReplacer((name) => sources.get(name)!));
  const joined = joinGreedily(graph, risky);
  return filters.reduce(filterNode, projectNode(joined, graph.columns));
}

function joinGreedily(graph: JoinGraph, risky: readonly Expr[]): Plan {
  let parts = graph.tables.map((plan) => toPart(plan, estimateRows(plan)));
  const classes = keyClasses(graph.pairs, parts);
  let waiting = graph.conditions;
  const filtered = (part: Part, extra: readonly Expr[] = []): Part => {
    const ready = [...extra, ...waiting.filter((condition) => covers(part, condition))];
    waiting = waiting.filter((condition) => !ready.includes(condition));
    if (ready.length === 0) return part;
    const predicate = connect("and", ready);
    return toPart(filterNode(part.plan, predicate), part.rows * estimateShare(predicate));
  };
  parts = parts.map((part) => filtered(part, equalitiesWithin(classes, part, [])));

  while (parts.length > 1) {
    const couples = parts.flatMap((left, i) => parts.slice(i + 1).map((right) => [left, right]));
    const all = couples.map(([left, right]) => candidate(left, right, classes));
    const best = fewestRows(all.filter(({ pairs }) => pairs.length > 0)) ??
      fewestRows(all.flatMap((one) => withRiskyKeys(one, risky))) ?? fewestRows(all)!;
    const { left, right, pairs, rows } = best;
    const columns = [...sideColumns(left.plan, "left"), ...sideColumns(right.plan, "right")];
    const keys = keysOfPairs(pairs);
    const part = toPart(
      joinNode({ how: "inner", left: left.plan, right: right.plan, ...keys, columns }),
      rows,
    );
    const joined = filtered(part, equalitiesWithin(classes, part, [left, right]));
    parts = parts.filter((one) => one !== right).map((one) => one === left ? joined : one);
  }
  return parts[0].plan;
}

function candidate(left: Part, right: Part, classes: readonly KeyClass[]): Candidate {
  const pairs: KeyPair[] = [];
  let domain = 1;
  const rightKeys = keysOf(right, classes);
  for (const [keys, a] of keysOf(left, classes)) {
    const b = rightKeys.get(keys);
    if (!b) continue;
    pairs.push([a, b]);
    domain = Math.max(domain, keys.domain);
  }
  return { left, right, pairs, rows: Math.max(1, left.rows * right.rows / domain) };
}

function keysOf(part: Part, classes: readonly KeyClass[]): ReadonlyMap<KeyClass, Expr> {
  return part.keys ??= new Map(classes.flatMap((keys) => {
    const member = keys.members.find((key) => covers(part, key));
    return member ? [[keys, member] as const] : [];
  }));
}

function withRiskyKeys(given: Candidate, risky: readonly Expr[]): Candidate[] {
  const { left, right } = given;
  const both = { ...left, names: new Set([...left.names, ...right.names]) };
  const pairs = risky.filter((condition) => covers(both, condition))
    .flatMap((condition) => keyPairsOf(condition, (name) => left.names.has(name)) ?? []);
  return pairs.length > 0 ? [{ ...given, pairs, rows: Math.max(left.rows, right.rows) }] : [];
}

/** The equalities among a part's own columns that neither its sides nor its keys have checked. */
function equalitiesWithin(classes: readonly KeyClass[], part: Part, sides: Part[]): Expr[] {
  return classes.flatMap(({ members }) => {
    const inside = members.filter((key) => covers(part, key));
    const isChecked = (key: Expr): boolean => sides.some((side) => covers(side, key));
    const anchor = inside.find(isChecked) ?? inside[0];
    return inside.filter((key) => key !== anchor && !isChecked(key))
      .map((key) => callBuiltin("eq", [anchor, key]));
  });
}

/** Where a = b and b = c, a = c too, which may be the better join. */
function keyClasses(pairs: readonly KeyPair[], tables: readonly Part[]): KeyClass[] {
  const intern = interner();
  let sets: Set<Expr>[] = [];
  for (const pair of pairs) {
    const keys = pair.map(intern);
    const touched = sets.filter((set) => keys.some((key) => set.has(key)));
    const merged = new Set([...touched.flatMap((set) => [...set]), ...keys]);
    sets = [...sets.filter((set) => !touched.includes(set)), merged];
  }
  return sets.map((set) => {
    const members = [...set];
    const domains = members.flatMap((key) =>
      tables.filter((table) => covers(table, key)).map(({ plan }) => estimateDomain(plan, key))
    );
    return { members, domain: domains.length > 0 ? Math.min(...domains) : 1 };
  });
}

function toPart(plan: Plan, rows: number): Part {
  return { plan, rows, names: new Set(namesOf(plan.fields)) };
}

function covers({ names }: Part, expr: Expr): boolean {
  if (expr.kind === "column") return names.has(expr.name);
  return [...columnsRead([expr])].every((name) => names.has(name));
}

function fewestRows(candidates: readonly Candidate[]): Candidate | undefined {
  return candidates.reduce<Candidate | undefined>(
    (best, one) => best && best.rows <= one.rows ? best : one,
    undefined,
  );
}
