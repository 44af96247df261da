// Writes US airports to a Lance table, indexes their positions, and finds those nearest to Seattle.
// Run `npm ci --ignore-scripts` in this folder first.

import { fileURLToPath } from "node:url";
import { col, DataType, list, readCsv } from "../../mod.ts";
import { compact, createVectorIndex, lanceSink, readLance } from "./mod.ts";

const table = fileURLToPath(new URL("build/airports.lance", import.meta.url));
const csv = new URL(
  "../../node_modules/vega-datasets/data/airports.csv",
  import.meta.url,
);

const position = list(col("latitude"), col("longitude"))
  .cast(DataType.embedding(DataType.float32(), 2));
const airports = (await readCsv(csv)).select(
  "iata",
  "name",
  "state",
  position.alias("position"),
);

await airports.limit(2000).writeSink(lanceSink(table, { mode: "overwrite" }));
await airports.offset(2000).writeSink(lanceSink(table));
console.log("Fragments:", await compact(table));
await createVectorIndex(table, "position", { partitions: 4 });

await (await readLance(table)).where(col("state").eq("RI")).select(
  "iata",
  "name",
).show();
const nearest = { column: "position", vector: [47.45, -122.31], k: 3 };
await (await readLance(table, { nearest })).exclude("position").show();
