import fc from "fast-check";
import { DataType as T } from "../../mod.ts";

export const INTEGER_TYPES = [
  ...[8n, 16n, 32n, 64n].flatMap((bits) => [
    {
      name: `int${bits}`,
      type: bits === 64n ? T.bigint() : T[`int${bits}`](),
      least: -(2n ** (bits - 1n)),
      most: 2n ** (bits - 1n) - 1n,
    },
    { name: `uint${bits}`, type: T[`uint${bits}`](), least: 0n, most: 2n ** bits - 1n },
  ]),
  { name: "decimal", type: T.decimal128(38, 0), least: 1n - 10n ** 38n, most: 10n ** 38n - 1n },
];

/** Nulls, small numbers, the type's ends, and the neighbours of powers of two. */
export function integersOf({ least, most }) {
  const nearPower = fc.tuple(fc.nat(127), fc.integer({ min: -2, max: 2 }), fc.constantFrom(1n, -1n))
    .map(([bits, gap, sign]) =>
      sign * (2n ** BigInt(bits % most.toString(2).length) + BigInt(gap))
    );
  const any = fc.oneof(
    fc.bigInt(-9n, 9n),
    fc.bigInt(least, most),
    fc.constantFrom(least, most),
    nearPower,
  );
  return fc.option(any.map((n) => n < least ? least : n > most ? most : n), { freq: 8 });
}

export function toInput({ name }, value) {
  return name === "decimal" && value !== null ? String(value) : value;
}
