// Real files, against DuckDB.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { tableFromIPC } from "apache-arrow";
import { readCsv, readIpc, readJson, readParquet } from "../../mod.ts";
import { assertEquals } from "../support/assert.ts";
import { duckRows } from "../support/duckdb.ts";
import { ROOT, temporaryFolder } from "../support/programs.ts";
import { sessionWith } from "../support/settings.ts";

const DATA = join(ROOT, "node_modules", "vega-datasets", "data");
const READERS = { csv: readCsv, tsv: readCsv, json: readJson, parquet: readParquet };

const MONTH_NAMES = [
  "dates with the name of a month are dates, not text",
  "select * replace (strptime(date, '%b %d %Y')::date as date) from FILE",
];
/** Where Weft differs on purpose: the reason, and the query that gives Weft's values. */
const DIFFERENCES = {
  "stocks.csv": MONTH_NAMES,
  "sp500.csv": MONTH_NAMES,
  "unemployment-across-industries.json": [
    "times that end in Z keep their zone",
    "select * replace (date::timestamptz as date) from FILE",
  ],
};

for (const name of readdirSync(DATA).filter((name) => name.split(".").at(-1) in READERS)) {
  const [reason, query = "from FILE"] = DIFFERENCES[name] ?? [];
  test(`vega-datasets: ${name} has DuckDB's values${reason ? `, but ${reason}` : ""}`, async () => {
    using _session = sessionWith({ warn() {} });
    using folder = temporaryFolder();
    const frame = await READERS[name.split(".").at(-1)](join(DATA, name));
    await frame.writeParquet(folder.at("ours.parquet"), { compression: "none" });
    const [ours, theirs] = [
      `from '${folder.at("ours.parquet")}'`,
      query.replace("FILE", `'${join(DATA, name)}'`),
    ];
    const typesOf = async (from) =>
      (await duckRows(`describe ${from}`)).map((column) =>
        `${column.column_name} ${column.column_type}`
      )
        // DuckDB takes 128 bits for JSON integers of both signs, and has a type for JSON text.
        .map((type) => type.replaceAll("HUGEINT", "BIGINT").replaceAll("JSON", "VARCHAR"));
    assertEquals(await typesOf(ours), await typesOf(theirs));
    const unequal =
      `select a, b from (${ours}) a positional join (${theirs}) b where a is distinct from b`;
    assertEquals(await duckRows(`${unequal} limit 1`), []);
  });
}

test("vega-datasets: the Arrow file has apache-arrow's values", async () => {
  const path = join(DATA, "flights-200k.arrow");
  const theirs = tableFromIPC(readFileSync(path));
  const ours = await (await readIpc(path)).toColumns();
  assertEquals(Object.keys(ours), theirs.schema.names);
  for (const name of theirs.schema.names) assertEquals(ours[name], [...theirs.getChild(name)]);
});
