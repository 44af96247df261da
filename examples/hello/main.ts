import { fromColumns, loadExtension } from "@weft/dataframe";
import * as hello from "./mod.ts";

await loadExtension(hello);

const people = fromColumns({ team: ["red", "red", "blue"], name: ["Ada", null, "Grace"] });
await people.select((c) => hello.greet(c.name)).show();
await people.groupBy("team").agg((c) => ({ named: hello.stringCount(c.name) })).sort("team").show();
