// Draws the latest results of some suites: a row for each case, with our time against the faster peer.

import { existsSync, readFileSync } from "node:fs";
import { type Entry, isOurs } from "./report.ts";
import { dataPath } from "./suite.ts";

const SERIES = [
  { engine: "weft on deno", label: "Deno", colour: "#0072b2" },
  { engine: "weft on bun", label: "Bun", colour: "#e69f00" },
];
const TICKS = [0.25, 0.5, 1, 2, 4];
const [WIDTH, LEFT, PLOT_WIDTH, TOP, ROW_HEIGHT] = [640, 190, 420, 56, 14];

export function savedResults(suite: string): Entry[] {
  const path = dataPath(`${suite}.results.json`);
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : [];
}

export function drawChart(suites: readonly string[]): string {
  const rows = suites.flatMap((suite) =>
    [...Map.groupBy(savedResults(suite), ({ name }) => name)].flatMap(
      ([name, entries]) => {
        const best = Math.min(
          ...entries.filter(({ engine }) => !isOurs(engine)).map((one) => one.medianMs),
        );
        return best === Infinity ? [] : [{ label: `${suite} ${name}`, entries, best }];
      },
    )
  );
  const bottom = TOP + rows.length * ROW_HEIGHT;
  const parts = [
    `<rect width="${WIDTH}" height="${bottom + 10}" fill="white"/>`,
    text(10, 18, "Weft's time as a multiple of the faster peer's. Left is faster.", "start"),
    ...SERIES.flatMap((
      { label, colour },
      i,
    ) => [dot(500 + i * 60, 14, colour), text(508 + i * 60, 18, label, "start")]),
    ...TICKS.flatMap((tick) => [
      `<path d="M${xOf(tick)} ${TOP - 8}V${bottom}" stroke="${tick === 1 ? "#333" : "#ddd"}"/>`,
      text(xOf(tick), TOP - 14, `${tick}×`, "middle"),
    ]),
    ...rows.flatMap(({ label, entries, best }, row) => {
      const y = TOP + row * ROW_HEIGHT;
      const dots = SERIES.flatMap(({ engine, colour }) =>
        entries.filter((one) => one.engine === engine).map((one) =>
          dot(xOf(one.medianMs / best), y, colour)
        )
      );
      return [text(LEFT - 12, y + 4, label, "end"), ...dots];
    }),
  ];
  const frame = `viewBox="0 0 ${WIDTH} ${
    bottom + 10
  }" width="${WIDTH}" font-family="sans-serif" font-size="11"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${frame}>\n${parts.join("\n")}\n</svg>\n`;
}

/** The scale is logarithmic, and reaches half a step past the outer ticks. */
function xOf(ratio: number): number {
  const steps = Math.max(-2.5, Math.min(2.5, Math.log2(ratio)));
  return Math.round(LEFT + PLOT_WIDTH * (steps + 2.5) / 5);
}

function dot(x: number, y: number, colour: string): string {
  return `<circle cx="${x}" cy="${y}" r="4" fill="${colour}" fill-opacity="0.85"/>`;
}

function text(x: number, y: number, content: string, anchor: string): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${content.replace(/[<&]/g, "")}</text>`;
}
