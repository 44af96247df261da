// Tables shaped like those of db-benchmark. A name that ends in `_nulls` has 5% nulls.

import { existsSync } from "node:fs";
import { writeWithDuckDb } from "../harness/duckdb.ts";
import { dataPath } from "../harness/suite.ts";

export const ROWS = 10_000_000;

/** A number from 1 to `count` that depends only on the row and the salt. */
const draw = (salt: number, count: number): string =>
  `(hash(hash(i) + ${salt}) % ${count} + 1)::int`;
const measure = (salt: number): string => `round(hash(hash(i) + ${salt}) % 100000000 / 1e6, 6)`;
/** Each number from 1 to `count` once, shuffled. */
const shuffled = (factor: number, count: number): string => `(i * ${factor} % ${count} + 1)::int`;
/** A tenth of each side's keys has no partner. */
const shifted = (key: string, count: number): string => `(${key} + ${count / 10})::int`;

function withText(keys: Record<string, string>): Record<string, string> {
  const texts = Object.values(keys).map((key, i) => [`id${i + 4}`, `'id' || ${key}`]);
  return { ...keys, ...Object.fromEntries(texts) };
}

const TABLES: Record<
  string,
  { rows: number; columns: Record<string, string> }
> = {
  groups: {
    rows: ROWS,
    columns: {
      id1: `printf('id%03d', ${draw(1, 100)})`,
      id2: `printf('id%03d', ${draw(2, 100)})`,
      id3: `printf('id%010d', ${draw(3, ROWS / 100)})`,
      id4: draw(4, 100),
      id5: draw(5, 100),
      id6: draw(6, ROWS / 100),
      v1: draw(7, 5),
      v2: draw(8, 15),
      v3: measure(9),
    },
  },
  facts: {
    rows: ROWS,
    columns: {
      ...withText({ id1: draw(1, 10), id2: draw(2, 10_000), id3: shuffled(7_654_321, ROWS) }),
      v1: measure(4),
    },
  },
  small: {
    rows: 10,
    columns: { ...withText({ id1: shifted(shuffled(3, 10), 10) }), v2: measure(5) },
  },
  medium: {
    rows: 10_000,
    columns: {
      ...withText({ id1: draw(6, 10), id2: shifted(shuffled(7_321, 10_000), 10_000) }),
      v2: measure(7),
    },
  },
  big: {
    rows: ROWS,
    columns: {
      ...withText({
        id1: draw(8, 10),
        id2: draw(9, 10_000),
        id3: shifted(shuffled(3_141_593, ROWS), ROWS),
      }),
      v2: measure(10),
    },
  },
};

/** Tells apart the texts among some columns of `groups`, or of what is computed from it. */
export function groupsColumns(
  ...names: string[]
): { numbers: string[]; texts: string[] } {
  const isText = (name: string): boolean => /^id[123]$/.test(name);
  return { numbers: names.filter((name) => !isText(name)), texts: names.filter(isText) };
}

export function tablePath(name: string): string {
  return dataPath(`${name}.parquet`);
}

export async function makeTable(name: string): Promise<void> {
  if (existsSync(tablePath(name))) return;
  const { rows, columns } = TABLES[name.replace(/_nulls$/, "")];
  const outputs = Object.entries(columns).map(([column, source], i) => {
    const isMissing = name.endsWith("_nulls") ? `${draw(100 + i, 20)} = 1` : "false";
    return `if(${isMissing}, null, ${source}) as ${column}`;
  });
  await writeWithDuckDb(`select ${outputs} from range(${rows}) t(i)`, tablePath(name), "parquet");
}
