// Random tables, each as a Weft frame and as a DuckDB table.
import { fromColumns, readParquet } from "../../../mod.ts";
import { duckDb } from "../../support/duckdb.ts";
import { KINDS, sqlLiteral } from "./kinds.ts";

/** Mulberry32. The files of its tables go into `folder`. */
export function randomSource(seed, folder) {
  const next = () => {
    let t = seed = (seed + 0x6d2b79f5) | 0;
    t = Math.imul(t ^ (t >>> 15), t | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  return {
    folder,
    below,
    chance: (share) => next() < share,
    pick: (choices) => choices[below(choices.length)],
    some: (choices, most) =>
      choices.map((choice) => [next(), choice]).sort((a, b) => a[0] - b[0])
        .slice(0, 1 + below(most)).map(([, choice]) => choice),
  };
}

/** Parquet has no durations, so DuckDB writes them as intervals. */
export const fitsParquet = (kind) => kind !== "duration";

/** A table. Its frame is a slice, so its bitmaps start anywhere, or a file with dictionaries. */
export async function randomTable(random, newName) {
  const length = random.pick([0, 1, 3, 8, 17, 40]);
  const skipped = random.below(10);
  const kinds = ["int", ...random.some(["int", "float", "text", ...Object.keys(KINDS)], 4)];
  const columns = kinds.map((kind) => ({ name: newName(), kind }));
  const values = columns.map(({ kind }) => {
    const nullShare = random.pick([0, 0, 0.3, 1]);
    return Array.from(
      { length: skipped + length },
      () => random.chance(nullShare) ? null : random.pick(KINDS[kind].values),
    );
  });
  const frame = fromColumns(
    Object.fromEntries(columns.map(({ name }, i) => [name, values[i]])),
    { schema: Object.fromEntries(columns.map(({ name, kind }) => [name, KINDS[kind].dtype])) },
  ).offset(skipped);
  const rowAt = (row) => columns.map(({ kind }, i) => sqlLiteral(kind, values[i][row] ?? null));
  const rows = Array.from({ length: Math.max(1, length) }, (_, row) => `(${rowAt(skipped + row)})`);
  const names = columns.map(({ name }) => name);
  const selected = (some) => `select * from (values ${some}) t(${names})`;
  const sql = `${selected(rows)} limit ${length}`;
  if (length > 0 && kinds.every(fitsParquet) && random.chance(0.3)) {
    // DuckDB makes no row group of under 2,048 rows, so here each is a file of its own.
    const paths = [];
    for (let first = 0, end; first < length; first = end) {
      end = first + 1 + random.below(length) + (length >> 2);
      const path = random.folder.at(`${names[0]}-${paths.length}.parquet`);
      paths.push(await writtenByDuckDb(selected(rows.slice(first, end)), path, 2048));
    }
    return { frame: await readParquet(paths), sql, columns };
  }
  return { frame: random.chance(0.5) ? await frame.collect() : frame, sql, columns };
}

/** A column has a dictionary in each row group in which it has at most 2,000 values. */
export async function writtenByDuckDb(sql, path, groupRows) {
  const options = `row_group_size ${groupRows}, dictionary_size_limit 2000`;
  await (await duckDb()).run(`copy (${sql}) to '${path}' (${options})`);
  return path;
}
