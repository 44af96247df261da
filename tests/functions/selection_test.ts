import { test } from "node:test";
import fc from "fast-check";
import { selectPair } from "../../src/functions/aggregates/selection.ts";
import { assertEquals } from "../support/assert.ts";

test("selection puts at a place, and after it, what a sort would", () => {
  const value = fc.oneof(
    fc.integer({ min: 1, max: 3 }),
    fc.double({ min: 1 }),
    fc.constantFrom(NaN, Infinity, -Infinity, -2),
  );
  const values = fc.array(value, { minLength: 1, maxLength: 400, size: "max" });
  const check = (given, draw, order) => {
    const sorted = Float64Array.from(given).sort();
    const selected = [Float64Array.from(given), sorted.slice(), sorted.toReversed()][order];
    const place = draw % given.length;
    selectPair(selected, place);
    assertEquals(selected.slice(place, place + 2), sorted.slice(place, place + 2));
    assertEquals(selected.sort(), sorted);
  };
  fc.assert(fc.property(values, fc.nat(), fc.nat(2), check), { seed: 1, numRuns: 2000 });
});
