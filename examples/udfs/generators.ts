// Generators give a row for each value that they yield, and are pulled only as far as needed.
import { fromColumns, func } from "../../mod.ts";

const words = func(function* (text: string) {
  yield* text.split(" ");
}, { returns: String });

const pages = func(async function* (feed: string) {
  for (let page = 1;; page++) yield await Promise.resolve(`${feed}?page=${page}`);
}, { returns: String });

const notes = fromColumns({ id: [1, 2], text: ["warp and weft", "plain weave"] });
await notes.select("id", (c) => words(c.text).alias("word")).show();

// This generator never ends, but the limit does.
await fromColumns({ feed: ["/news"] }).select((c) => pages(c.feed)).limit(3).show();
