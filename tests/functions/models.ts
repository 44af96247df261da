// Compares functions with plain JS models on seeded random columns.
import fc from "fast-check";
import { col, fromColumns, lit, WeftError } from "../../mod.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";

/** What a model gives for a row that must raise. */
export const RAISES = Symbol("raises");

/** Around the sizes at which kernels take their steps. */
export const SIZES = fc.constantFrom(1, 2, 3, 7, 15, 16, 17, 31, 32, 33, 63, 64, 65, 130);

export function texts(characters, sizes = fc.oneof(fc.nat(4), SIZES)) {
  const unit = fc.constantFrom(...characters);
  return sizes.chain((size) => fc.string({ unit, minLength: size, maxLength: size }));
}

/** Integers of every magnitude from `least` to `most`, and often those two. */
export function wholes(least, most) {
  return fc.oneof(
    fc.constantFrom(least, most, 0n),
    fc.tuple(fc.bigInt(least, most), fc.nat(most.toString(2).length))
      .map(([value, shift]) => value >> BigInt(shift)),
  );
}

/** Integers as bigints, so that it does not matter which side gives a number. */
function comparable(value) {
  return Number.isInteger(value) && !Object.is(value, -0) ? BigInt(value) : value;
}

/**
 * Each argument is `[type, arbitrary]`. All but the first are a constant in some runs, or with a third
 * member in all. Columns are slices, and have nulls in some runs. A null argument gives null, unless
 * `readsNulls` has the model say.
 */
export async function agreesWithModel(build, args, model, { runs = 12, readsNulls = false } = {}) {
  const columnOf = (length, [, values, isConstant], i) => {
    const sized = (items) => fc.array(items, { minLength: length + 3, maxLength: length + 3 });
    const columns = [sized(values), sized(fc.option(values))];
    const constant = values.map((value) => ({ value }));
    return isConstant ? constant : fc.oneof(...columns, ...i > 0 ? [constant, constant] : []);
  };
  const inputs = SIZES.chain((length) =>
    fc.tuple(...args.map((arg, i) => columnOf(length, arg, i)))
  );
  for (const columns of fc.sample(inputs, { seed: 14, numRuns: runs })) {
    const rows = columns[0].map((_, row) =>
      columns.map((column) => Array.isArray(column) ? column[row] : column.value)
    );
    const expected = rows.map((row) => !readsNulls && row.includes(null) ? null : model(...row));
    const operands = columns.map((column, i) =>
      Array.isArray(column) ? col(`c${i}`) : lit(column.value).cast(args[i][0])
    );
    const run = async (chosen) => {
      const data = args.map((_, i) => [`c${i}`, [0, 1, 2, ...chosen].map((row) => rows[row][i])]);
      const schema = Object.fromEntries(args.map(([type], i) => [`c${i}`, type]));
      const frame = fromColumns(Object.fromEntries(data), { schema }).offset(3).collect();
      return (await (await frame).select(build(...operands).alias("r")).toColumns()).r;
    };
    const sound = [...rows.keys()].filter((row) => row >= 3 && expected[row] !== RAISES);
    const actual = await run(sound);
    sound.forEach((row, i) =>
      assertEquals(
        comparable(actual[i]),
        comparable(expected[row]),
        `For ${rows[row].map((value) => `«${value}»`)} it gives ${actual[i]}, not ${expected[row]}`,
      )
    );
    const raising = expected.indexOf(RAISES);
    if (raising >= 0) await assertRejects(() => run([...sound, raising]), WeftError);
  }
}
