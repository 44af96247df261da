// Compiled by wrapper_types_test.ts, and never run.
import * as dvector from "../../../examples/dvector/mod.ts";
import * as geo from "../../../examples/geo/mod.ts";
import * as h3 from "../../../examples/h3/mod.ts";
import { greet, stringCount } from "../../../examples/hello/mod.ts";
import { col, fromColumns } from "../../../mod.ts";

const people = fromColumns({ name: ["Ada", null], age: [36, 85], scores: [[1], [2]] });

export const rows: Promise<{ text: string | null; cell: bigint | null; area: string | null }[]> =
  people.select((c) => ({
    text: greet(c.name),
    cell: h3.cellParent(h3.latLngToCell(c.age, c.age, 5), 1),
    area: h3.cellParent(c.name, 1),
  })).toRows();
people.select(greet(col("untyped")), greet("literal"), greet(null));
people.agg((c) => stringCount(c.name).add(1));

// @ts-expect-error: a number is no text
people.select((c) => greet(c.age));
// @ts-expect-error: nor is a literal one
greet(7);
// @ts-expect-error: one argument too many
greet("a", "b");
// @ts-expect-error: the result is text
people.select((c) => greet(c.name).sqrt());
// @ts-expect-error: a number is no cell
people.select((c) => h3.cellToLat(c.age));
// @ts-expect-error: the resolution is read once, so it cannot be a column
people.select((c) => h3.latLngToCell(c.age, c.age, c.age));
// @ts-expect-error: numbers are no bits
people.select((c) => dvector.hamming(c.scores, c.scores));
// @ts-expect-error: a number is no point
people.select((c) => geo.x(c.age));
