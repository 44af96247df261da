import process from "node:process";
import { col, configure, fromColumns, range } from "@weft/dataframe";
import { rayRunner } from "@weft/dataframe/ray";
import { locator, triple } from "./functions.js";

const runner = await rayRunner({ address: "local" });
configure({ runner });
const [{ total, pid }] = await range(0, 1000)
  .agg({ total: triple(col("id")).sum(), pid: locator().pid(col("id")).max() })
  .toRows();
// Weft's own row functions reach the cluster as a module too.
const urls = fromColumns({ url: ["https://example.com:8443/"] });
const [{ port }] = await urls.select(col("url").url.parse().struct.get("port")).toRows();
await runner.close();
console.log(total, pid === process.pid ? "here" : "elsewhere", port);
