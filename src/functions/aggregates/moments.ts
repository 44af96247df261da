// Statistics from sums of deviations about a running mean, which stay accurate far from zero.
// Each adds a row as it would merge a state of one value (Chan, Golub and LeVeque; Pébay).

import {
  type Accumulator,
  addGuarded,
  allValid,
  type FunctionDefinition,
  type InlineCode,
} from "../../expr/mod.ts";
import { FLOAT64 } from "../../types/mod.ts";
import { builtin, FLOAT } from "../makers/mod.ts";

/** The cells of a state. The first counts its rows. */
type Cells = readonly string[];

interface Moments {
  readonly argumentCount: number;
  readonly cellCount: number;
  /** Adds `other`, which has rows, to `cells`. A single row has its values as means, and zeros. */
  merge(code: InlineCode, cells: Cells, other: Cells): void;
}

/** Updates the count. Gives the old count, and the other side's share of the new one. */
function mergeCounts(code: InlineCode, count: string, other: string): [string, string] {
  const before = code.define("before", count);
  code.add(`${count} = ${before} + ${other};`);
  return [before, code.define("share", `${other} / (${before} + ${other})`)];
}

/** Updates a mean and its sum of squares. Gives how far apart the two means were. */
function mergeSpread(
  code: InlineCode,
  [mean, squares]: Cells,
  [otherMean, otherSquares]: Cells,
  [before, share]: Cells,
): string {
  const gap = code.define("gap", `${otherMean} - ${mean}`);
  code.add(
    `${mean} += ${gap} * ${share};`,
    `${squares} += ${otherSquares} + ${gap} * ${before} * ${share} * ${gap};`,
  );
  return gap;
}

/** Count, mean, and the sum of squared deviations. */
const SPREAD: Moments = {
  argumentCount: 1,
  cellCount: 3,
  merge(code, [count, ...own], [otherCount, ...other]) {
    mergeSpread(code, own, other, mergeCounts(code, count, otherCount));
  },
};

/** Count, two means, their sums of squares, and the sum of the deviations' products. */
const PAIR: Moments = {
  argumentCount: 2,
  cellCount: 6,
  merge(code, [count, x, y, xx, yy, xy], other) {
    const counts = mergeCounts(code, count, other[0]);
    const xGap = mergeSpread(code, [x, xx], [other[1], other[3]], counts);
    const yGap = mergeSpread(code, [y, yy], [other[2], other[4]], counts);
    code.add(`${xy} += ${other[5]} + ${xGap} * ${counts.join(" * ")} * ${yGap};`);
  },
};

/** Count, mean, and the sums of the deviations' second, third and fourth powers. */
const SHAPE: Moments = {
  argumentCount: 1,
  cellCount: 5,
  merge(code, [count, mean, m2, m3, m4], [otherCount, otherMean, o2, o3, o4]) {
    const [before, q] = mergeCounts(code, count, otherCount);
    const p = code.define("share", `1 - ${q}`);
    const d = code.define("gap", `${otherMean} - ${mean}`);
    const cross = code.define("cross", `${d} * ${before} * ${q} * ${d}`);
    code.add(
      `${m4} += ${o4} + ${cross} * ${d} * ${d} * (1 - 3 * ${p} * ${q}) +`,
      `  6 * ${d} * (${p} * ${p} * ${o2} + ${q} * ${q} * ${m2}) * ${d} +`,
      `  4 * ${d} * (${p} * ${o3} - ${q} * ${m3});`,
      `${m3} += ${o3} + ${cross} * ${d} * (${p} - ${q}) + 3 * ${d} * (${p} * ${o2} - ${q} * ${m2});`,
      `${m2} += ${o2} + ${cross};`,
      `${mean} += ${d} * ${q};`,
    );
  },
};

/** Null for a group of fewer than `fewest` rows. */
function statistic(
  name: string,
  { argumentCount, cellCount, merge }: Moments,
  fewest: number,
  result: (cells: Cells) => string,
): FunctionDefinition {
  const accumulator: Accumulator = {
    cellCount,
    update(code, { cells }, args) {
      const single = cells.map((_, i) => i === 0 ? "1" : args[i - 1]?.value ?? "0");
      addGuarded(code, allValid(code, args), () => merge(code, cells, single));
    },
    merge: (code, { cells }, other) =>
      addGuarded(code, `${other.cells[0]} > 0`, () => merge(code, cells, other.cells)),
    finish: (code, { cells }) => ({
      type: FLOAT64,
      valid: code.define("valid", `${cells[0]} >= ${fewest}`),
      value: code.define(name, result(cells)),
    }),
  };
  return builtin(name, {
    traits: { role: "aggregate" },
    takes: new Array(argumentCount).fill(FLOAT),
    resolve: () => ({ type: FLOAT64 }),
    accumulator: () => accumulator,
  });
}

export const variance = statistic("variance", SPREAD, 2, ([n, , m2]) => `${m2} / (${n} - 1)`);
export const variancePop = statistic("variancePop", SPREAD, 1, ([n, , m2]) => `${m2} / ${n}`);
export const stddev = statistic(
  "stddev",
  SPREAD,
  2,
  ([n, , m2]) => `Math.sqrt(${m2} / (${n} - 1))`,
);
export const stddevPop = statistic(
  "stddevPop",
  SPREAD,
  1,
  ([n, , m2]) => `Math.sqrt(${m2} / ${n})`,
);

export const covariance = statistic("covariance", PAIR, 2, (c) => `${c[5]} / (${c[0]} - 1)`);
export const covariancePop = statistic("covariancePop", PAIR, 1, (c) => `${c[5]} / ${c[0]}`);

export const corr = statistic(
  "corr",
  PAIR,
  1,
  ([, , , xx, yy, xy]) =>
    `Math.max(-1, Math.min(1, ${xy} / (Math.sqrt(${xx}) * Math.sqrt(${yy}))))`,
);

const populationSkew = ([n, , m2, m3]: Cells): string => `Math.sqrt(${n}) * ${m3} / ${m2} ** 1.5`;
const populationKurtosis = ([n, , m2, , m4]: Cells): string => `(${n} * ${m4} / ${m2} ** 2 - 3)`;

/** Of the values as a whole population. */
export const skew = statistic("skew", SHAPE, 1, populationSkew);
export const kurtosisPop = statistic("kurtosisPop", SHAPE, 1, populationKurtosis);

/** Of the values as a sample, as in SQL. */
export const skewness = statistic("skewness", SHAPE, 3, (cells) => {
  const [n] = cells;
  return `${populationSkew(cells)} * Math.sqrt(${n} * (${n} - 1)) / (${n} - 2)`;
});

export const kurtosis = statistic("kurtosis", SHAPE, 4, (cells) => {
  const [n] = cells;
  return `((${n} + 1) * ${populationKurtosis(cells)} + 6) * (${n} - 1) / ((${n} - 2) * (${n} - 3))`;
});
