// Arithmetic on kernels.

import {
  bothBits,
  type Column,
  commonKind,
  countBits,
  HEAP,
  makeColumn,
  nullColumn,
  numberKindOf,
  operandOf,
  outputValues,
  type Whole,
  wholeReader,
  widthOfKind,
  writeWhole,
} from "../columns/mod.ts";
import type { CallExpr, VectorFunction, VectorInput } from "../expr/mod.ts";
import { INT128, INT64 } from "../kernels/constants/number_kinds.ts";
import { DIVIDE, MULTIPLY, REMAINDER } from "../kernels/constants/operators.ts";
import { rangeChecker } from "./checked_wholes.ts";
import { compareColumns } from "./compare_columns.ts";
import { smallArithmetic } from "./small_decimals.ts";

export function floatFunction(
  { type }: CallExpr,
  operator: number,
): VectorFunction {
  const kind = numberKindOf(type)!;
  return {
    kernels: ["floatArithmetic"],
    run({ args, length, validity, memory }) {
      const [a, b = a] = args.map((arg) => operandOf(arg, memory));
      const values = outputValues(type, length, memory);
      const operands = [a.address, a.step, b.address, b.step] as const;
      memory.kernels.floatArithmetic(kind, operator, ...operands, length, values.byteOffset);
      return makeColumn(type, length, { values, validity });
    },
  };
}

/** For all that is stored as an integer. `exact` settles the rows that the kernel leaves. */
export function integerFunction(
  call: CallExpr,
  operator: number,
  exact: (a: Whole, b: Whole) => Whole,
): VectorFunction {
  const { type } = call;
  const own = numberKindOf(type)!;
  const shared = commonKind([own, ...call.args.map((arg) => numberKindOf(arg.type)!)]);
  const kind = shared <= INT64 ? shared : commonKind([shared, INT64]);
  const widthBytes = widthOfKind(kind);
  const mayBeSmall = operator <= MULTIPLY &&
    [call, ...call.args].every((one) => one.type.kind === "decimal128");
  let check: ((result: Whole) => Whole) | undefined;
  const settle = (args: readonly Column[], row: number): Whole => {
    const [a, b] = args.map((arg) => wholeReader(arg)(arg.length === 1 ? 0 : row));
    return (check ??= rangeChecker(call))(exact(a, b));
  };
  return {
    kernels: kind === own ? ["integerArithmetic"] : ["integerArithmetic", "narrowIntegers"],
    run(input) {
      const small = mayBeSmall && smallArithmetic(operator, type, input);
      if (small) return small;
      const { args, length, memory } = input;
      const { kernels, heap } = memory;
      const divides = operator === DIVIDE || operator === REMAINDER;
      const validity = divides ? withoutZeroDivisors(input) : input.validity;
      const valid = memory.address(validity);
      const [a, b = a] = args.map((arg) => operandOf(arg, memory, kind));
      const operands = [a.address, a.step, b.address, b.step] as const;
      const values = outputValues(type, length, memory);
      const target = kind === own ? values.byteOffset : memory.allocate(length * widthBytes);
      const resume = (first: number): number =>
        kernels.integerArithmetic(kind, operator, ...operands, valid, first, length, target);
      for (let row = resume(0); row < length; row = resume(row + 1)) {
        const result = settle(args, row);
        // Only a result of 128 bits can be too hard for the kernel, and yet fit.
        writeWhole(heap.view(Int32Array, target + row * widthBytes, 4), 0, 4, result);
      }
      if (kind !== own) {
        const isWide = kind === INT128;
        const misfit = kernels.narrowIntegers(
          own,
          target,
          isWide,
          valid,
          length,
          values.byteOffset,
        );
        if (misfit < length) settle(args, misfit);
      }
      return makeColumn(type, length, { values, validity });
    },
  };
}

/** An integer divided by zero is null. */
function withoutZeroDivisors(
  { args, length, validity, memory }: VectorInput,
): Uint8Array | null {
  const [, divisor] = args;
  if (divisor.length === 1 && wholeReader(divisor)(0) !== 0) return validity;
  const zero = nullColumn(divisor.type, 1, HEAP);
  const others = compareColumns({ isLess: false, negates: true }, [divisor, zero], length, memory);
  const hasZeros = countBits(others, length, memory) < length;
  return hasZeros ? bothBits(validity, others, length, memory) : validity;
}
