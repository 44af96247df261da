import type { Expr } from "../expr/mod.ts";
import {
  aggregateNode,
  concatNode,
  encodeNode,
  explodeNode,
  filterNode,
  generateNode,
  joinNode,
  limitNode,
  projectNode,
  sortNode,
} from "./nodes.ts";
import type { Plan } from "./plan.ts";

export function inputsOf(plan: Plan): readonly Plan[] {
  if (plan.kind === "scan") return [];
  if (plan.kind === "concat") return plan.inputs;
  return plan.kind === "join" ? [plan.left, plan.right] : [plan.input];
}

/** The node over rewritten inputs, with its columns worked out afresh. */
export function mapInputs(plan: Plan, rewrite: (input: Plan) => Plan): Plan {
  const inputs = inputsOf(plan).map((input) => rewrite(input));
  const [input] = inputs;
  switch (plan.kind) {
    case "scan":
      return plan;
    case "project":
      return projectNode(input, plan.columns);
    case "filter":
      return filterNode(input, plan.predicate);
    case "limit":
      return limitNode(input, plan.offset, plan.count);
    case "sort":
      return sortNode(input, plan.keys, plan.limit);
    case "join":
      return joinNode({ ...plan, left: input, right: inputs[1] });
    case "aggregate":
      return aggregateNode(input, plan.keys, plan.aggregates);
    case "explode":
      return explodeNode(input, plan.columns, plan.keepsEmptyRows);
    case "generate":
      return generateNode(input, plan.calls);
    case "concat":
      return concatNode(inputs);
    case "encode":
      return encodeNode(input, plan.sink);
  }
}

/** The expressions that the node itself computes. */
export function exprsOf(plan: Plan): Expr[] {
  switch (plan.kind) {
    case "project":
      return plan.columns.map(({ expr }) => expr);
    case "filter":
      return [plan.predicate];
    case "sort":
      return plan.keys.map(({ expr }) => expr);
    case "join":
      return [...plan.leftKeys, ...plan.rightKeys];
    case "aggregate":
      return [...plan.keys, ...plan.aggregates].map(({ expr }) => expr);
    case "generate":
      return plan.calls.map(({ expr }) => expr);
    case "scan":
    case "limit":
    case "explode":
    case "concat":
    case "encode":
      return [];
  }
}
