// Three million US flights through two joins, a C function and two functions of our own.
import { loadExtension } from "../../mod.ts";
import { buildExtension } from "./build.ts";
import { flightsByState } from "./query.ts";

await loadExtension(buildExtension());

const startedAt = performance.now();
const states = await flightsByState(); // a plan: no row has been read yet
await states.show(10);
console.log(`${Math.round(performance.now() - startedAt)} ms`);
