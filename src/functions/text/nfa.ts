// A nondeterministic automaton for a pattern, by Thompson's construction.

import type { Pattern } from "./regexp_syntax.ts";

/** A node reads a character, tests for an end of the text, or leads straight on to others. */
interface Node {
  readonly kind: "character" | "start" | "end" | "fork" | "accept";
  /** For a character: its place in {@link Nfa.characters}. */
  readonly character?: number;
  next: number[];
}

/** Counted repeats are written out, which must not take long. */
const MAX_NODES = 4000;
const ACCEPT = 0;

export function isSmall(pattern: Pattern): boolean {
  return sizeOf(pattern) <= MAX_NODES;
}

function sizeOf(pattern: Pattern): number {
  if ("parts" in pattern) return pattern.parts.reduce((total, part) => total + sizeOf(part), 1);
  if (pattern.kind !== "repeat") return 1;
  const { part, least, most } = pattern;
  return (sizeOf(part) + 1) * (most === Infinity ? least + 1 : most);
}

/** It searches: a match may start anywhere. A set of nodes is a sorted list. */
export class Nfa {
  /** The sources of the pattern's distinct characters and classes. */
  readonly characters: string[] = [];
  readonly #nodes: Node[] = [{ kind: "accept", next: [] }];
  readonly #first: number;

  constructor(pattern: Pattern) {
    this.#first = this.#build(pattern, ACCEPT);
  }

  /** The nodes before any text is read. */
  start(): number[] {
    return this.#closure([this.#first], ["start"]);
  }

  /** The nodes after a code point, given which of the characters it is. */
  step(nodes: readonly number[], is: readonly boolean[]): number[] {
    const moved = nodes.flatMap((index) => {
      const { character, next } = this.#nodes[index];
      return index === ACCEPT ? [ACCEPT] : character !== undefined && is[character] ? next : [];
    });
    return this.#closure([...moved, this.#first], []);
  }

  hasMatched(nodes: readonly number[]): boolean {
    return nodes[0] === ACCEPT;
  }

  matchesAtEnd(nodes: readonly number[], isAtStart: boolean): boolean {
    return this.hasMatched(this.#closure([...nodes], isAtStart ? ["start", "end"] : ["end"]));
  }

  /** The nodes that wait for more text, among those that can be reached without any. */
  #closure(pending: number[], passed: readonly Node["kind"][]): number[] {
    const [seen, waiting] = [new Set<number>(), [] as number[]];
    for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
      if (seen.has(index)) continue;
      seen.add(index);
      const { kind, next } = this.#nodes[index];
      if (kind === "fork" || passed.includes(kind)) pending.push(...next);
      else if (kind !== "start") waiting.push(index);
    }
    return waiting.sort((a, b) => a - b);
  }

  /** Adds the nodes of a pattern that is followed by `next`, and gives the first. */
  #build(pattern: Pattern, next: number): number {
    switch (pattern.kind) {
      case "character": {
        if (!this.characters.includes(pattern.source)) this.characters.push(pattern.source);
        const character = this.characters.indexOf(pattern.source);
        return this.#add({ kind: "character", character, next: [next] });
      }
      case "sequence":
        return pattern.parts.reduceRight((after, part) => this.#build(part, after), next);
      case "choice":
        return this.#add({
          kind: "fork",
          next: pattern.parts.map((part) => this.#build(part, next)),
        });
      case "repeat":
        return this.#repeat(pattern, next);
      default:
        return this.#add({ kind: pattern.kind, next: [next] });
    }
  }

  #repeat({ part, least, most }: Pattern & { kind: "repeat" }, next: number): number {
    let first = next;
    if (most === Infinity) {
      first = this.#add({ kind: "fork", next: [] });
      this.#nodes[first].next = [this.#build(part, first), next];
    } else {
      for (let i = least; i < most; i++) {
        first = this.#add({ kind: "fork", next: [this.#build(part, first), next] });
      }
    }
    for (let i = 0; i < least; i++) first = this.#build(part, first);
    return first;
  }

  #add(node: Node): number {
    return this.#nodes.push(node) - 1;
  }
}
