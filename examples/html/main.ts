import { fromColumns, loadExtension } from "@weft/dataframe";
import * as html from "./mod.ts";

await loadExtension(html);

const page = [
  '<title>Looms</title><h1>Weaving</h1><a href="/warp">Warp</a> <a href="/weft">Weft</a>',
  "<p>No title, and <b>unclosed tags",
];
await fromColumns({ page })
  .select((c) => ({
    title: html.title(c.page),
    heading: html.text(c.page, "h1"),
    links: html.links(c.page),
  }))
  .show();
