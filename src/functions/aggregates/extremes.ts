import { type Column, compareBytes, takeColumn, type Whole } from "../../columns/mod.ts";
import {
  type Accumulator,
  addGuarded,
  type AggregateKernel,
  type FunctionDefinition,
  type GroupedInput,
  type InlineCode,
  inlineForm,
  type InlineValue,
  type StateCode,
} from "../../expr/mod.ts";
import type { Type } from "../../types/mod.ts";
import { ANY, builtin } from "../builtin.ts";
import { lessSource } from "../comparison.ts";
import { extremeFinder } from "../nested/list_reductions.ts";

/** 1 to keep the greatest value, -1 to keep the least. */
type Direction = 1 | -1;

const NO_BYTES = new Uint8Array(0);

export const min = extreme("min", -1);
export const max = extreme("max", 1);

function extreme(name: string, direction: Direction): FunctionDefinition {
  return builtin(name, {
    traits: { role: "aggregate" },
    takes: [ANY],
    resolve: ([input]) => ({ type: input.type }),
    accumulator({ type }) {
      const form = inlineForm(type);
      if (form === null) return null;
      return form === "bytes" ? bytesExtreme(type, direction) : numberExtreme(type, direction);
    },
    openAggregate: ({ type }) => pickingKernel(type, direction),
  });
}

/** The cells hold whether a number was seen, and the best one. The best bigint is kept apart. */
function numberExtreme(type: Type, direction: Direction): Accumulator {
  const form = inlineForm(type);
  const offerNumber = (
    code: InlineCode,
    { cells: [seen, best] }: StateCode,
    input: InlineValue,
  ): void => {
    const held = { ...input, value: code.define("best", best) };
    const better = direction === 1 ? lessSource(code, held, input) : lessSource(code, input, held);
    code.add(`if (${better} || ${seen} === 0) {`, `${seen} = 1;`, `${best} = ${input.value};`, "}");
  };
  const better = (a?: Whole, b?: Whole): Whole | undefined =>
    a === undefined || (b !== undefined && (direction === 1 ? b > a : b < a)) ? b : a;
  const offerBigint = (code: InlineCode, { extras, key }: StateCode, value: string): void =>
    code.add(
      `${extras}.set(${key}, ${code.bind("better", better)}(${extras}.get(${key}), ${value}));`,
    );
  return {
    cellCount: 2,
    update: (code, state, [input]) =>
      addGuarded(code, input.valid, () => {
        if (form !== "wide") return offerNumber(code, state, input);
        code.add(`if (typeof ${input.value} === "number") {`);
        offerNumber(code, state, input);
        code.add("} else {");
        offerBigint(code, state, input.value);
        code.add("}");
      }),
    merge(code, state, { cells: [seen, best], extras, key }) {
      addGuarded(
        code,
        `${seen} !== 0`,
        () => offerNumber(code, state, { type, valid: "true", value: code.define("other", best) }),
      );
      if (form === "wide") {
        addGuarded(
          code,
          `${extras}.has(${key})`,
          () => offerBigint(code, state, `${extras}.get(${key})`),
        );
      }
    },
    finish(code, { cells: [seen, best], extras, key }) {
      if (form !== "wide") {
        const value = code.define("result", form === "bool" ? `${best} !== 0` : best);
        return { type, value, valid: code.define("valid", `${seen} !== 0`) };
      }
      const both = `${seen} === 0 ? undefined : ${best}, ${extras}.get(${key})`;
      const found = code.define("found", `${code.bind("better", better)}(${both})`);
      return {
        type,
        value: code.define("result", `${found} ?? 0`),
        valid: code.define("valid", `${found} !== undefined`),
      };
    },
  };
}

function bytesExtreme(type: Type, direction: Direction): Accumulator {
  const offer = (
    extras: Map<number, Uint8Array>,
    key: number,
    bytes: Uint8Array,
    start: number,
    end: number,
  ): void => {
    const held = extras.get(key);
    if (held && direction * compareBytes(bytes, start, end, held, 0, held.length) <= 0) return;
    extras.set(key, bytes.slice(start, end));
  };
  const read = (code: InlineCode, { extras, key }: StateCode): InlineValue => {
    const value = code.define("held", `${extras}.get(${key}) ?? ${code.bind("noBytes", NO_BYTES)}`);
    return {
      type,
      value,
      start: "0",
      end: `${value}.length`,
      valid: code.define("valid", `${extras}.has(${key})`),
    };
  };
  const update: Accumulator["update"] = (code, { extras, key }, [{ valid, value, start, end }]) =>
    addGuarded(
      code,
      valid,
      () =>
        code.add(`${code.bind("offer", offer)}(${extras}, ${key}, ${value}, ${start}, ${end});`),
    );
  // The cell is unused, but gives each state a key of its own.
  return {
    cellCount: 1,
    update,
    merge: (code, state, other) => update(code, state, [read(code, other)]),
    finish: read,
  };
}

/** For the types that loops cannot hold. */
function pickingKernel(type: Type, direction: Direction): AggregateKernel {
  const pick = ({ args: [column], bounds, memory }: GroupedInput): Column => {
    const find = extremeFinder(column, direction, memory);
    const rows = bounds.slice(1).map((end, group) => find(bounds[group], end));
    return takeColumn(column, rows, memory, true);
  };
  return { stateType: type, reduce: pick, combine: pick, finalize: (states) => states };
}
