import { col, fromColumns } from "../../mod.ts";

await fromColumns({ k: ["a", "b", "a"], v: [1, 2, 3] }).groupBy("k").agg(col("v").sum()).toRows();
