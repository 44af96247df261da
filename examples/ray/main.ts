// Counts primes on Ray. With a cluster's address as its argument, it runs there.

import process from "node:process";
import { configure, count, range } from "../../mod.ts";
import { rayRunner } from "../../src/ray/mod.ts";
import { isPrime } from "./functions.ts";

await using runner = await rayRunner({ address: process.argv[2] ?? "local" });
configure({ runner });

const primes = range(0, 2_000_000).where((c) => isPrime(c.id)).agg(count());
console.log(primes.explain());
await primes.show();
