// Compiles kernels to WebAssembly when they are first needed, so that no binary is kept and no
// toolchain is needed. Byte work in JS has to go through `DataView`, which is several times slower,
// and on Bun may drop out of optimized code for good.
//
// Kernels are written in a small part of JS: `function`, `let`, `if`, `while`, `for`, `break`,
// `continue`, `return`, assignments, and the operators and intrinsics of instructions.ts.
// - Parameters, results and plain literals are 32-bit integers, which wrap. `1n` has 64 bits.
// - A variable has the type of its first value. The two sides of an operator have one type.
// - `a ? b : c` computes both `b` and `c`, and so needs no branch.
// - A function may call those above it. One that reaches its end gives 0.

import {
  I32,
  I64,
  INTRINSICS,
  leb,
  NO_VALUE,
  OP,
  OPERAND_TYPES,
  OPERATORS,
} from "./instructions.ts";

type Code = number | readonly Code[];

interface Value {
  readonly type: number;
  readonly code: Code;
}

const TOKEN = /\/\/.*|\w+|\+\+|--|&&|\|\||(?:>>>|<<|>>|[-+*&|^<>=!])=?|\S/g;
const ZERO: Value = { type: I32, code: [OP.i32, 0] };
const ONE: Value = { type: I32, code: [OP.i32, 1] };
const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { types: 1, functions: 3, memories: 5, exports: 7, bodies: 10 };

/** A module that exports each function of the source, and a `memory` of its own. */
export function compileKernels(source: string): WebAssembly.Module {
  const functions = new Parser(source).functions();
  const list = (items: readonly Code[]): Code => [leb(items.length), items];
  const sized = (code: Code): Code => list(flatten(code));
  const section = (id: number, items: readonly Code[]): Code => [id, sized(list(items))];
  const name = (text: string): Code => sized([...new TextEncoder().encode(text)]);
  const bytes = flatten([
    HEADER,
    section(SECTION.types, functions.map((f) => [0x60, list(f.parameters), list([I32])])),
    section(SECTION.functions, functions.map((_, index) => leb(index))),
    section(SECTION.memories, [[0, 1]]),
    section(SECTION.exports, [
      [name("memory"), 2, 0],
      ...functions.map((f, index) => [name(f.name), 0, leb(index)]),
    ]),
    section(
      SECTION.bodies,
      functions.map((f) => sized([list(f.locals.map((type) => [1, type])), f.body])),
    ),
  ]);
  return new WebAssembly.Module(Uint8Array.from(bytes));
}

function flatten(code: Code, bytes: number[] = []): number[] {
  if (typeof code === "number") bytes.push(code);
  else for (const part of code) flatten(part, bytes);
  return bytes;
}

class Parser {
  readonly #tokens: string[];
  #position = 0;
  readonly #functions: { name: string; parameters: number[]; locals: number[]; body: Code }[] = [];
  #slotTypes: number[] = [];
  #slots = new Map<string, number>();
  /** The open blocks, innermost first, with the keyword that leaves each. */
  readonly #blocks: string[] = [];

  constructor(source: string) {
    this.#tokens = source.match(TOKEN)!.filter((token) => !token.startsWith("//"));
  }

  functions(): { name: string; parameters: number[]; locals: number[]; body: Code }[] {
    while (this.#position < this.#tokens.length) {
      this.#expect("function");
      const name = this.#next();
      this.#slotTypes = [];
      this.#slots = new Map();
      const parameters = this.#list(() => (this.#declare(this.#next(), I32), I32));
      const body = [this.#statement(), ZERO.code, OP.end];
      const locals = this.#slotTypes.slice(parameters.length);
      this.#functions.push({ name, parameters, locals, body });
    }
    return this.#functions;
  }

  #statement(): Code {
    if (this.#accept("{")) {
      return this.#scoped(() => {
        const statements: Code[] = [];
        while (!this.#accept("}")) statements.push(this.#statement());
        return statements;
      });
    }
    if (this.#accept("if")) {
      const [condition] = this.#list(() => this.#expression());
      const branch = (): Code => this.#inside(["if"], () => this.#statement());
      const [then, otherwise] = [branch(), this.#accept("else") ? [OP.else, branch()] : []];
      return [condition.code, OP.if, NO_VALUE, then, otherwise, OP.end];
    }
    if (this.#accept("while")) return this.#loop(this.#list(() => this.#expression())[0], []);
    if (this.#accept("for")) {
      this.#expect("(");
      return this.#scoped(() => {
        const start = this.#statement();
        const condition = this.#expression();
        this.#expect(";");
        const steps = [this.#simpleStatement()];
        while (this.#accept(",")) steps.push(this.#simpleStatement());
        this.#expect(")");
        return [start, this.#loop(condition, steps)];
      });
    }
    const code = this.#simpleStatement();
    this.#expect(";");
    return code;
  }

  #loop(condition: Value, steps: Code): Code {
    const body = this.#inside(["continue", "loop", "break"], () => this.#statement());
    const round = [OP.block, NO_VALUE, body, OP.end, steps, condition.code, OP.branchIf, 0];
    return [condition.code, OP.if, NO_VALUE, OP.loop, NO_VALUE, round, OP.end, OP.end];
  }

  #simpleStatement(): Code {
    const [first, second] = this.#tokens.slice(this.#position, this.#position + 2);
    if (first === ";") return [];
    if (this.#accept("break") || this.#accept("continue")) {
      return [OP.branch, leb(this.#blocks.indexOf(first))];
    }
    if (this.#accept("return")) return [this.#expression().code, OP.return];
    if (this.#accept("let")) {
      this.#next();
      this.#expect("=");
      const { type, code } = this.#expression();
      return [code, OP.set, leb(this.#declare(second, type))];
    }
    if (second === "(") {
      const { type, code } = this.#expression();
      return type === NO_VALUE ? code : [code, OP.drop];
    }
    const old = this.#operand();
    const operator = this.#next().slice(0, -1);
    const operand = second === "++" || second === "--" ? ONE : this.#expression();
    const { code } = operator === "" ? operand : this.#apply(operator, old, operand);
    return [code, OP.set, leb(this.#slots.get(first)!)];
  }

  #expression(): Value {
    const condition = this.#binary(OPERATORS.length - 1);
    if (!this.#accept("?")) return condition;
    const { type, code } = this.#expression();
    this.#expect(":");
    return { type, code: [code, this.#expression().code, condition.code, OP.select] };
  }

  #binary(level: number): Value {
    if (level < 0) return this.#operand();
    let left = this.#binary(level - 1);
    while (Object.hasOwn(OPERATORS[level], this.#tokens[this.#position])) {
      left = this.#apply(this.#next(), left, this.#binary(level - 1));
    }
    return left;
  }

  #apply(operator: string, left: Value, right: Value): Value {
    if (operator === "&&" || operator === "||") {
      const [then, otherwise] = operator === "&&" ? [right, ZERO] : [ONE, right];
      const code = [left.code, OP.if, I32, then.code, OP.else, otherwise.code, OP.end];
      return { type: I32, code };
    }
    const codes = OPERATORS.find((level) => operator in level)?.[operator];
    const instruction = codes?.[OPERAND_TYPES.indexOf(left.type)];
    if (!instruction || left.type !== right.type) throw this.#fault(`a misused ${operator}`);
    const compares = /^[<>]$|=$/.test(operator);
    return { type: compares ? I32 : left.type, code: [left.code, right.code, instruction] };
  }

  #operand(): Value {
    if (this.#tokens[this.#position] === "(") return this.#list(() => this.#expression())[0];
    const token = this.#next();
    if (token === "!") return { type: I32, code: [this.#operand().code, OP.isZero] };
    if (token === "-") return this.#apply("-", ZERO, this.#operand());
    if (/^\d\w*n$/.test(token)) {
      return { type: I64, code: [OP.i64, leb(BigInt.asIntN(64, BigInt(token.slice(0, -1))))] };
    }
    if (/^\d/.test(token)) return { type: I32, code: [OP.i32, leb(Number(token) | 0)] };
    if (this.#tokens[this.#position] === "(") return this.#call(token);
    const slot = this.#slots.get(token);
    if (slot === undefined) throw this.#fault(`an unknown name, ${token}`);
    return { type: this.#slotTypes[slot], code: [OP.get, leb(slot)] };
  }

  #call(name: string): Value {
    const index = this.#functions.findIndex((f) => f.name === name);
    const [parameters, type, ...code] = INTRINSICS[name] ??
      [this.#functions[index]?.parameters, I32, OP.call, ...leb(index)];
    const args = this.#list(() => this.#expression());
    if (String(args.map((arg) => arg.type)) !== String(parameters)) {
      throw this.#fault(`a wrong call of ${name}`);
    }
    return { type, code: [args.map((arg) => arg.code), code] };
  }

  #list<Item>(item: () => Item): Item[] {
    this.#expect("(");
    const items = [item()];
    while (this.#accept(",")) items.push(item());
    this.#expect(")");
    return items;
  }

  #declare(name: string, type: number): number {
    this.#slots.set(name, this.#slotTypes.length);
    return this.#slotTypes.push(type) - 1;
  }

  #scoped(parse: () => Code): Code {
    const outer = new Map(this.#slots);
    const code = parse();
    this.#slots = outer;
    return code;
  }

  #inside(blocks: readonly string[], parse: () => Code): Code {
    this.#blocks.unshift(...blocks);
    const code = parse();
    this.#blocks.splice(0, blocks.length);
    return code;
  }

  #next(): string {
    return this.#tokens[this.#position++];
  }

  #accept(token: string): boolean {
    return this.#tokens[this.#position] === token && ++this.#position > 0;
  }

  #expect(token: string): void {
    if (!this.#accept(token)) throw this.#fault(`no ${token}`);
  }

  #fault(what: string): Error {
    const near = this.#tokens.slice(Math.max(0, this.#position - 8), this.#position + 2);
    return new Error(`A kernel has ${what} near: ${near.join(" ")}`);
  }
}
