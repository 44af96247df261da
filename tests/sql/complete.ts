// Has DuckDB fill in the rows of the queries that have none yet. See records.ts.

import { writeFileSync } from "node:fs";
import { duckLines, openOracle } from "./oracle.ts";
import { FILES, FOLDER, inOrderOf, readRecords, withSharedTables } from "./records.ts";

for (const file of FILES) {
  const duck = await openOracle();
  const records = readRecords(file);
  for (const record of withSharedTables(records)) {
    const { kind, option, text, expected } = record;
    if (kind === "table") await duck.run(`create table ${option} as ${text}`);
    else if (!expected) {
      await duckLines(duck, text).then(
        (lines) => record.source = [record.source, "----", ...inOrderOf(record, lines)].join("\n"),
        (error) => console.error(`${file}: ${text}\n  ${error.message}`),
      );
    }
  }
  writeFileSync(new URL(file, FOLDER), `${records.map(({ source }) => source).join("\n\n")}\n`);
}
