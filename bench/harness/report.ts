import type { Measurement } from "./suite.ts";

export interface Entry extends Measurement {
  readonly engine: string;
}

/** Engines add floats in different orders. */
const RELATIVE_TOLERANCE = 1e-6;

export function isOurs(engine: string): boolean {
  return engine.startsWith("weft");
}

/** A Markdown table for each measure. Our figures come with their ratio to the best peer's. */
export function formatReport(
  cases: readonly string[],
  entries: readonly Entry[],
): string {
  return [
    table("Median, ms", cases, entries, (entry) => entry.medianMs),
    table("First run, ms", cases, entries, (entry) => entry.firstMs),
    table("Peak memory so far, MB", cases, entries, (entry) => entry.peakBytes / 1e6),
  ].join("\n\n");
}

/**
 * A line for each of our engines: the geometric mean and the worst case of its time against the
 * faster of `rivals`, and its peak memory against DuckDB's.
 */
export function formatSummary(
  entries: readonly Entry[],
  rivals: readonly string[],
): string {
  const theirs = entries.filter(({ engine }) => rivals.includes(engine));
  const rivalNames = [...new Set(theirs.map(({ engine }) => engine))].join(" or ");
  const peakOf = (some: readonly Entry[]): number => Math.max(...some.map((one) => one.peakBytes));
  const duckDbPeak = peakOf(entries.filter(({ engine }) => engine === "duckdb"));
  const ours = Map.groupBy(entries.filter(({ engine }) => isOurs(engine)), (one) => one.engine);
  return [...ours].flatMap(([engine, measured]) => {
    const ratios = measured.flatMap(({ name, medianMs }) => {
      const times = theirs.filter((one) => one.name === name).map((one) => one.medianMs);
      return times.length === 0 ? [] : [{ name, ratio: medianMs / Math.min(...times) }];
    });
    if (ratios.length === 0) return [];
    const worst = ratios.reduce((a, b) => b.ratio > a.ratio ? b : a);
    const mean = geometricMean(ratios.map(({ ratio }) => ratio));
    const memory = duckDbPeak > 0
      ? `; peak memory ${(peakOf(measured) / duckDbPeak).toFixed(2)}× duckdb's`
      : "";
    return `- ${engine} against ${rivalNames}: geometric mean ${mean.toFixed(2)}× over ` +
      `${ratios.length} cases, worst ${worst.ratio.toFixed(2)}× (${worst.name})${memory}`;
  }).join("\n");
}

/** A line for each answer that differs from the first peer's. */
export function disagreements(entries: readonly Entry[]): string[] {
  return entries.flatMap((entry) => {
    const others = entries.filter(({ name }) => name === entry.name);
    const reference = others.find(({ engine }) => !isOurs(engine)) ?? others[0];
    if (agree(entry.answer, reference.answer)) return [];
    const [ours, theirs] = [entry, reference].map(({ engine, answer }) =>
      `${engine} gives ${JSON.stringify(answer)?.slice(0, 400)}`
    );
    return [`Answers differ on ${entry.name}: ${ours}, but ${theirs}.`];
  });
}

function table(
  title: string,
  cases: readonly string[],
  entries: readonly Entry[],
  figureOf: (entry: Entry) => number,
): string {
  const engines = [...new Set(entries.map(({ engine }) => engine))];
  const ratios = new Map(engines.map((engine) => [engine, [] as number[]]));
  const rows = cases.map((name) => {
    const measured = entries.filter((entry) => entry.name === name);
    const best = Math.min(...measured.filter(({ engine }) => !isOurs(engine)).map(figureOf));
    return [
      name,
      ...engines.map((engine) => {
        const entry = measured.find((one) => one.engine === engine);
        if (!entry) return "";
        const figure = figureOf(entry);
        const text = figure.toFixed(figure < 10 ? 1 : 0);
        if (best === Infinity) return text;
        ratios.get(engine)!.push(figure / best);
        return isOurs(engine) ? `${text} (${(figure / best).toFixed(2)}×)` : text;
      }),
    ];
  });
  const means = [...ratios.values()].map((some) =>
    some.length === 0 ? "" : `${geometricMean(some).toFixed(2)}×`
  );
  const lines = [[title, ...engines], ...rows];
  if (cases.length > 1) lines.push(["geometric mean", ...means]);
  const widths = lines[0].map((_, i) => Math.max(...lines.map((line) => line[i].length)));
  lines.splice(1, 0, widths.map((width) => "-".repeat(width)));
  return lines.map((line) => `| ${line.map((cell, i) => cell.padEnd(widths[i])).join(" | ")} |`)
    .join("\n");
}

function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);
}

function agree(a: unknown, b: unknown): boolean {
  if (typeof a === "number" && typeof b === "number") {
    return Math.abs(a - b) <= RELATIVE_TOLERANCE * Math.max(Math.abs(a), Math.abs(b)) &&
      (a === b || !Number.isInteger(a) || !Number.isInteger(b) || !Number.isSafeInteger(a));
  }
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return a === b;
  const [left, right] = [Object.values(a), Object.values(b)];
  return left.length === right.length && left.every((value, i) => agree(value, right[i]));
}
