import {
  childrenOf,
  type Expr,
  literal,
  nodesOf,
  unconditionalNodes,
  withChildren,
} from "../../expr/mod.ts";

const [TRUE, FALSE] = [literal(true), literal(false)];

/** The nodes that are known on all rows of a branch, as expressions that give them there. */
type Known = Map<Expr, Expr>;

/**
 * Keeps a call with effects that stands in several branches from running twice on a row. Each place
 * computes it as a column, for the rows that reach that place and that no earlier place has done.
 */
export class RepeatedCalls {
  readonly #compute: (expr: Expr) => void;
  readonly #repeated = new Set<Expr>();
  /** The repeated calls, and all that lies above them. */
  readonly #above = new Set<Expr>();
  readonly #everywhere: Set<Expr>;
  readonly #soFar = new Map<Expr, { value: Expr; isDone: Expr }>();

  /** `compute` makes an expression a column, so that no later use runs it again. */
  constructor(roots: readonly Expr[], compute: (expr: Expr) => void) {
    this.#compute = compute;
    this.#everywhere = unconditionalNodes(roots);
    const nodes = [...nodesOf(roots)];
    const ways = new Map<Expr, number>();
    for (const node of nodes.toReversed()) {
      const own = this.#everywhere.has(node) ? 1 : ways.get(node)!;
      if (own > 1 && node.kind === "call" && !node.traits.pure) this.#repeated.add(node);
      for (const child of childrenOf(node)) ways.set(child, (ways.get(child) ?? 0) + own);
    }
    for (const node of nodes) {
      const isAbove = childrenOf(node).some((child) => this.#above.has(child));
      if (isAbove || this.#repeated.has(node)) this.#above.add(node);
    }
  }

  reachesOne(expr: Expr): boolean {
    return this.#above.has(expr);
  }

  /** Computes the repeated calls of an expression that runs on every row, and gives the rest of it. */
  flatten(expr: Expr): Expr {
    return this.#rebuild(expr, TRUE, new Map());
  }

  /** An expression that has the node's value on the rows where `guard` is true. */
  #within(expr: Expr, guard: Expr, known: Known): Expr {
    if (this.#everywhere.has(expr) || !this.#above.has(expr)) return expr;
    if (!known.has(expr)) known.set(expr, this.#rebuild(expr, guard, known));
    return known.get(expr)!;
  }

  #rebuild(expr: Expr, guard: Expr, known: Known): Expr {
    if (expr.kind === "if") {
      const condition = this.#within(expr.condition, guard, known);
      const chosen = this.#column(choose(guard, condition, FALSE));
      const others = this.#column(choose(chosen, FALSE, guard));
      const value = this.#within(expr.value, chosen, new Map(known));
      return choose(chosen, value, this.#within(expr.otherwise, others, new Map(known)));
    }
    const children = childrenOf(expr).map((child) => this.#within(child, guard, known));
    const call = { ...withChildren(expr, children) };
    if (!this.#repeated.has(expr)) return call;
    const earlier = this.#soFar.get(expr);
    const fresh = choose(guard, call, literal(null, expr.type));
    const value = this.#column(earlier ? choose(earlier.isDone, earlier.value, fresh) : fresh);
    this.#soFar.set(expr, { value, isDone: earlier ? choose(guard, TRUE, earlier.isDone) : guard });
    return value;
  }

  #column(expr: Expr): Expr {
    this.#compute(expr);
    return expr;
  }
}

function choose(condition: Expr, value: Expr, otherwise: Expr): Expr {
  return { kind: "if", type: value.type, condition, value, otherwise };
}
