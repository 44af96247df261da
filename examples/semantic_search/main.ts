// Finds films by the meaning of their titles: main.ts [QUERY]. Run `npm run peers` first.
// The first run downloads all-MiniLM-L6-v2 (90 MB).

import process from "node:process";
import { col, fromColumns, readJson } from "../../mod.ts";
import { embedText } from "../../src/ai/mod.ts";

const query = process.argv[2] ?? "a voyage through outer space";
const movies = new URL(
  "../../node_modules/vega-datasets/data/movies.json",
  import.meta.url,
);

const films = (await readJson(movies, { schema: { Title: String } }))
  .select("Title", "Major Genre")
  .dropNull("Title")
  .withColumn("vector", embedText(col("Title")));
const wanted = fromColumns({ query: [query] }).select(embedText(col("query")));

console.log(`Films about ${query}:`);
await films.join(wanted, { how: "cross" })
  .withColumn("distance", col("vector").vector.cosineDistance(col("query")))
  .sort("distance")
  .select("Title", "Major Genre", "distance")
  .show(5);
