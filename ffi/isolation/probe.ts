// Tries a native function on sample columns, for `weft check-extension`. It runs in a child process.
import { setTimeout } from "node:timers/promises";
import { buildColumn, HEAP } from "../../src/columns/mod.ts";
import type { CallContext } from "../../src/expr/mod.ts";
import { WeftError } from "../../src/support/mod.ts";
import { type Type, typeName } from "../../src/types/mod.ts";
import { heldBytes, sweep } from "../arrow_c/lease.ts";
import { AbiFault } from "../extension/caller.ts";
import { IN_PROCESS } from "../extension/in_process.ts";
import { Instance } from "../extension/library.ts";
import type { NativeRef } from "../extension/reference.ts";

/** What trying a function showed. */
export interface Findings {
  /** Those that worked, such as `(String) -> Int64`. */
  readonly signatures: readonly string[];
  readonly faults: readonly string[];
}

const NUMBER_KINDS = ["int64", "float64", "uint64", "int32", "float32", "uint8", "uint32"] as const;
const SAMPLES = new Map<Type, unknown[]>([
  [{ kind: "string" }, ["a", "bc", null, "", "d"]],
  ...NUMBER_KINDS.map((kind): [Type, unknown[]] => [{ kind }, [1, 2, null, 0, 3]]),
  [{ kind: "bool" }, [true, false, null, true, false]],
  [{ kind: "binary" }, [[1], [2, 3], null, [], [4]].map((bytes) => bytes && new Uint8Array(bytes))],
  [{ kind: "list", item: { kind: "float64" } }, [[1, 2], [3, 4], null, [0, 1], [5, 6]]],
  [{ kind: "list", item: { kind: "bool" } }, [[true], [false], null, [true], [false]]],
]);
const SAMPLE_ROWS = 5;
const MAX_ARGUMENTS = 6;
const LATE_RELEASE_MS = 200;

/** Calls a function with every common list of types that it accepts. */
export async function probe(ref: NativeRef, context: CallContext): Promise<Findings> {
  const instance = Instance.acquire(ref.path);
  const [signatures, faults] = [[] as string[], new Set<string>()];
  // Some functions ignore surplus arguments, so the shortest lists that work are the true ones.
  for (let count = 1; count <= MAX_ARGUMENTS && signatures.length + faults.size === 0; count++) {
    for (const types of argumentLists(count)) {
      try {
        signatures.push(await tryTypes(ref, types, context));
      } catch (error) {
        if (!(error instanceof WeftError)) throw error;
        // Any other error is the function's right to refuse these types or values.
        if (error instanceof AbiFault && faults.size === 0) faults.add(error.message);
      }
    }
  }
  if (instance.entries.findLast(({ name }) => name === ref.name)?.missing.includes("fini")) {
    faults.add("Its fini is a null pointer. Weft allows that, but Daft would call it.");
  }
  instance.release();
  if (heldBytes() > 0) await setTimeout(LATE_RELEASE_MS).then(sweep);
  if (heldBytes() > 0) faults.add("It does not release the arrays that it is given.");
  return { signatures, faults: [...faults] };
}

/** Lists of one type, and lists in which the first or the last argument has another. */
function* argumentLists(count: number): Generator<Type[]> {
  for (const type of SAMPLES.keys()) {
    const others: Type[] = new Array(count - 1).fill(type);
    for (const odd of count > 1 ? SAMPLES.keys() : [type]) {
      yield [...others, odd];
      if (count > 2 && odd !== type) yield [odd, ...others];
    }
  }
}

/** Gives the signature, if the function runs. */
async function tryTypes(ref: NativeRef, types: Type[], context: CallContext): Promise<string> {
  const plan = IN_PROCESS.plan(ref, types.map((type, i) => ({ name: `arg${i + 1}`, type })));
  const args = types.map((type) => buildColumn(type, SAMPLES.get(type)!));
  const memory = HEAP;
  const kernel = IN_PROCESS[ref.role](ref, plan, context);
  try {
    if ("call" in kernel) {
      await kernel.call({ args, length: SAMPLE_ROWS, memory });
    } else {
      const states = await kernel.reduce({
        args,
        bounds: Int32Array.of(0, 2, SAMPLE_ROWS),
        memory,
      });
      const state = await kernel.combine({ args: [states], bounds: Int32Array.of(0, 2), memory });
      await kernel.finalize(state, memory);
    }
  } finally {
    await kernel.close?.();
  }
  return `(${types.map(typeName).join(", ")}) -> ${typeName(plan.result.type)}`;
}
