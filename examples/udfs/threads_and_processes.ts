// With `module` a function runs on every core, and with `isolate` a crash costs only its row.
import { count, fromColumns, range } from "../../mod.ts";
import { isPrime, pageCount } from "./exported_functions.ts";

await range(0, 1_000_000).where((c) => isPrime(c.id)).agg(count().alias("primes")).show();

await fromColumns({ file: ["a.pdf", "broken.pdf", "annual-report.pdf"] })
  .withColumn("pages", (c) => pageCount(c.file))
  .show();
