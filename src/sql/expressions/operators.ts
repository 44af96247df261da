import type { Expr } from "../../expr/mod.ts";
import { castTo, requireBoolean, requireNumber } from "../../functions/mod.ts";
import { callBuiltin, connect } from "../../plan/mod.ts";
import { storageOf, STRING } from "../../types/mod.ts";
import { keywordsOf, located, sqlError, unsupported } from "../errors.ts";
import type { Bind } from "../scope.ts";
import { type Expressions, type Node, tagOf } from "../text/tree.ts";
import { foldNumbers } from "./numbers.ts";

export const COMPARISONS = new Map(Object.entries({
  Eq: "eq",
  NotEq: "ne",
  Lt: "lt",
  LtEq: "le",
  Gt: "gt",
  GtEq: "ge",
}));

/** The functions of the operators, from the loosest binding to the tightest, as in PostgreSQL. */
const LEVELS: Record<string, string>[] = [
  {
    StringConcat: "||",
    BitwiseAnd: "bitwiseAnd",
    BitwiseOr: "bitwiseOr",
    PGBitwiseShiftLeft: "shiftLeft",
    PGBitwiseShiftRight: "shiftRight",
    LongArrow: "jsonExtractString",
    Arrow: "jsonExtract",
  },
  { Plus: "add", Minus: "sub" },
  { Multiply: "mul", Divide: "div", DuckIntegerDivide: "floorDiv", Modulo: "mod" },
];

const OTHERS = new Map([...COMPARISONS, ["Spaceship", "eqNullSafe"], ["Xor", "xor"], [
  "PGRegexMatch",
  "regexpFullMatch",
]]);

export function bindUnary({ op, expr }: Expressions["UnaryOp"], bind: Bind): Expr {
  if (op === "Plus") return requireNumber("+", bind(expr));
  const name = op === "Minus" ? "neg" : op === "Not" ? "not" : op === "BitwiseNot" && "bitwiseNot";
  if (!name) throw unsupported(expr, `The operator ${keywordsOf(op)}`);
  return apply(name, [bind(expr)]);
}

export function bindBinary(node: Node, bind: Bind): Expr {
  const { left, right } = node.BinaryOp!;
  const op = tagOf(node.BinaryOp!.op);
  if (op === "And" || op === "Or") {
    const operands = chainOf(node, (other) => other === op).operands
      .map((operand) => located(operand, () => requireBoolean(op.toUpperCase(), bind(operand))));
    return connect(op === "And" ? "and" : "or", operands);
  }
  if (LEVELS.some((level) => op in level)) return bindArithmetic(node, bind);
  if (OTHERS.has(op)) return apply(OTHERS.get(op)!, [bind(left), bind(right)]);
  if (op === "PGRegexNotMatch") {
    return apply("not", [apply("regexpFullMatch", [bind(left), bind(right)])]);
  }
  // It is a power in DuckDB and an exclusive or in Daft, so either guess would mislead.
  if (op === "BitwiseXor") {
    throw unsupported(right, "The operator ^", "Use pow() or bitwise_xor().");
  }
  throw unsupported(right, `The operator ${keywordsOf(op)}`);
}

/** The parser ranks `||` with `*` and bit operators as C does, so the chain is grouped afresh. */
function bindArithmetic(node: Node, bind: Bind): Expr {
  const { operands, operators } = chainOf(node, (op) => LEVELS.some((level) => op in level));
  const unclear = operands.find(({ UnaryOp }, i) =>
    UnaryOp?.op === "BitwiseNot" && i < operators.length && !(operators[i] in LEVELS[0])
  );
  if (unclear) throw sqlError(unclear, "Dialects differ on how far ~ reaches. Add brackets.");
  let next = 0;
  const bindLevel = (depth: number): Expr => {
    if (depth === LEVELS.length) return bind(operands[next]);
    const first = operands[next];
    let value = bindLevel(depth + 1);
    while (operators[next] in LEVELS[depth]) {
      const name = LEVELS[depth][operators[next++]];
      const sides = [value, bindLevel(depth + 1)];
      value = located(first, () => apply(name, sides));
    }
    return value;
  };
  return bindLevel(0);
}

/** What a run of such operators joins, from left to right. */
function chainOf(
  node: Node,
  isLink: (op: string) => boolean,
): { operands: Node[]; operators: string[] } {
  const chain = { operands: [] as Node[], operators: [] as string[] };
  const visit = (part: Node): void => {
    if (!part.BinaryOp || !isLink(tagOf(part.BinaryOp.op))) return void chain.operands.push(part);
    visit(part.BinaryOp.left);
    chain.operators.push(part.BinaryOp.op);
    visit(part.BinaryOp.right);
  };
  visit(node);
  return chain;
}

function apply(name: string, args: readonly Expr[]): Expr {
  if (name !== "||") return foldNumbers(name, args) ?? callBuiltin(name, args);
  if (args.some(isList)) return callBuiltin("listConcat", args);
  if (args.some(({ type }) => type.kind === "binary")) return callBuiltin("binaryConcat", args);
  return callBuiltin("textConcat", args.map((arg) => castTo(arg, STRING)));
}

export function isList({ type }: Expr): boolean {
  return ["list", "fixedSizeList"].includes(storageOf(type).kind);
}
