import process from "node:process";
import { col, configure, range } from "@weft/dataframe";
import { rayRunner } from "@weft/dataframe/ray";
import { locator, triple } from "./functions.js";

const runner = await rayRunner({ address: "local" });
configure({ runner });
const [{ total, pid }] = await range(0, 1000)
  .agg({ total: triple(col("id")).sum(), pid: locator().pid(col("id")).max() })
  .toRows();
await runner.close();
console.log(total, pid === process.pid ? "here" : "elsewhere");
