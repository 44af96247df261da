// Large plans over a few rows, each also at half its size, and many small queries in one process.

import { col, type DataFrame, fromColumns, range } from "../../mod.ts";
import type { Suite } from "../harness/suite.ts";

const upTo = (count: number): number[] => Array.from({ length: count }, (_, i) => i);
const rowsOf = async (frame: DataFrame): Promise<number> => (await frame.toRows()).length;

const WORK: Record<
  string,
  { sizes: number[]; run(size: number): Promise<number> }
> = {
  "columns": {
    sizes: [500, 1000],
    run: (size) => {
      const frame = fromColumns(Object.fromEntries(upTo(size).map((i) => [`c${i}`, [i, 0]])));
      return rowsOf(frame.select(col("*").add(1)).where(col("c1").gt(1)));
    },
  },
  "with-column": {
    sizes: [500, 1000],
    run: (size) =>
      rowsOf(
        upTo(size).reduce<DataFrame>(
          (frame, i) => frame.withColumn(`c${i}`, col(i ? `c${i - 1}` : "id").add(1)),
          range(9),
        ),
      ),
  },
  "or": {
    sizes: [500, 1000],
    run: (size) =>
      rowsOf(range(9).where(upTo(size).map((i) => col("id").eq(i)).reduce((a, b) => a.or(b)))),
  },
  "is-in": {
    sizes: [50_000, 100_000],
    run: (size) => rowsOf(range(9).where(col("id").isIn(upTo(size)))),
  },
  "small-queries": {
    sizes: [10_000, 30_000],
    async run(size) {
      let rows = 0;
      for (let i = 0; i < size; i++) {
        const frame = fromColumns({ k: ["a", "b", "a"], v: [i, 2, 3] });
        rows += await rowsOf(frame.where(col("v").ne(i + 9)).groupBy("k").sum("v").sort("k"));
      }
      return rows;
    },
  },
};

export default {
  cases: Object.entries(WORK).flatMap(([name, { sizes }]) =>
    sizes.map((size) => `${name}:${size}`)
  ),
  isolatesCases: true,
  runs: 3,
  engines: {
    weft: {
      open(name) {
        const [work, size] = name.split(":");
        return {
          run: () => WORK[work].run(Number(size)),
          runs: work === "small-queries" ? 0 : undefined,
        };
      },
    },
  },
} satisfies Suite;
