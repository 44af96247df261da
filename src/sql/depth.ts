import { postOrder } from "../support/mod.ts";
import { sqlError } from "./errors.ts";

/** Rewrites of plans and expressions recurse, and about twice this overflows the stack. */
const MAX_DEPTH = 1000;

const depths = new WeakMap<object, number>();

/** Flat text can make a deep tree: each WHEN, JOIN and table of WITH builds on the one before. */
export function checkDepth<Node extends object>(
  root: Node,
  partsOf: (node: Node) => readonly Node[],
): Node {
  for (const node of postOrder([root], (node) => depths.has(node) ? [] : partsOf(node))) {
    if (depths.has(node)) continue;
    depths.set(
      node,
      1 + partsOf(node).reduce((most, part) => Math.max(most, depths.get(part)!), 0),
    );
  }
  if (depths.get(root)! <= MAX_DEPTH) return root;
  const advice =
    "Split the query and collect() the first part, or join a table in place of a CASE.";
  throw sqlError(
    undefined,
    `More than ${MAX_DEPTH} steps build on each other here. ${advice}`,
    "limit",
  );
}
