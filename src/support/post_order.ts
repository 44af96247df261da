/** Every node that the roots lead to, once, children first. No depth overflows the stack. */
export function postOrder<Node>(
  roots: readonly Node[],
  childrenOf: (node: Node) => readonly Node[],
): Set<Node> {
  const done = new Set<Node>();
  const path: { node?: Node; children: readonly Node[]; next: number }[] = [
    { children: roots, next: 0 },
  ];
  while (path.length > 0) {
    const top = path[path.length - 1];
    if (top.next === top.children.length) {
      path.pop();
      if (path.length > 0) done.add(top.node!);
      continue;
    }
    const node = top.children[top.next++];
    if (!done.has(node)) path.push({ node, children: childrenOf(node), next: 0 });
  }
  return done;
}
