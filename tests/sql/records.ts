// The files in queries/ are records in the manner of sqllogictest, with a blank line between two:
//
//   table NAME      and a query: a table for the records below. Those of tables.slt are for all.
//   query           SQL, a line of ----, and its rows in any order. DuckDB must give them too.
//   query ordered   The same, in that order.
//   query weft      Rows in order, where Weft differs from DuckDB on purpose.
//   error           SQL, a line of ----, and part of the message.
//
// `bun tests/sql/complete.ts` has DuckDB fill in the rows of any query that has no ---- yet.

import { readdirSync, readFileSync } from "node:fs";

export const FOLDER = new URL("queries/", import.meta.url);
export const FILES = readdirSync(FOLDER).filter((name) => name !== "tables.slt").sort();

export function readRecords(file) {
  return readFileSync(new URL(file, FOLDER), "utf8").trimEnd().split("\n\n").map((source) => {
    const [header, ...lines] = source.split("\n").filter((line) => !line.startsWith("#"));
    const [kind, option] = header.split(" ");
    const rule = lines.indexOf("----");
    const text = lines.slice(0, rule < 0 ? undefined : rule).join("\n");
    return { source, kind, option, text, expected: rule < 0 ? undefined : lines.slice(rule + 1) };
  });
}

/** The records of a file, after the tables that all files share. */
export function withSharedTables(records) {
  return [...readRecords("tables.slt"), ...records];
}

export function inOrderOf({ option }, lines) {
  return option ? lines : lines.toSorted();
}
