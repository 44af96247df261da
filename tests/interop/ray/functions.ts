// The functions that the tests send to the cluster.
import { appendFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import picomatch from "picomatch";
import { cls, currentGpus, currentSignal, DataType, func, udaf, udf } from "../../../mod.ts";

const module = import.meta.url;
const whole = { returns: DataType.int64(), module };
const text = { returns: String, module };

export const double = func((x) => 2 * x, whole);
export const lateDouble = func(async (x) => (await sleep(x % 3), 2 * x), whole);
export const matches = func((name, glob) => picomatch(glob)(name), { returns: Boolean, module });
export const ownUrl = func(() => import.meta.url, text);
export const untyped = func((x) => x, { module });
export const isolatedPid = func((x) => x === 3 ? process.exit(1) : process.ppid, {
  ...whole,
  isolate: "process",
  onError: "null",
});
export const upTo = func(function* (x) {
  for (let i = 0; i < x % 3; i++) yield i;
}, whole);
export const lateUpTo = func(async function* (x) {
  for (let i = 0; i < x % 3; i++) yield await Promise.resolve(i);
}, whole);
export const forever = func(function* () {
  for (let i = 0;; i++) yield i;
}, whole);
export const halves = udf((xs) => xs.toTypedArray().map((x) => x / 2), { returns: Number, module });
export const lastTwo = udf((xs) => xs.toArray().slice(-2), whole);
export const digits = udaf({
  init: () => new Set(),
  update: (seen, x) => seen.add(x % 10),
  merge: (a, b) => new Set([...a, ...b]),
  finish: (seen) => [...seen].sort().join(""),
}, text);

export const picky = func(function picky(x) {
  if (x === 41) throw new RangeError("not forty-one");
  return x;
}, whole);
export const lenient = func((x) => picky(x), { ...whole, name: "lenient", onError: "log" });
export const counting = func(function (x) {
  this.count("calls");
  return x;
}, whole);

/** Slow enough that one node cannot take every task. */
export const nodeName = func(async () => (await sleep(300), process.env.WEFT_TEST_NODE), text);

/** Notes each call in a file. */
export const noted = func((x, path) => (appendFileSync(path, `${x}\n`), x), whole);

async function timedCall(x, path) {
  const start = Date.now();
  await sleep(20);
  appendFileSync(path, `${start} ${Date.now()}\n`);
  return x;
}
export const threeAtOnce = func(timedCall, { ...whole, concurrency: 3 });
export const tenASecond = func((x, path) => timedCall(x, path), {
  ...whole,
  rateLimit: { calls: 10, perMs: 1000 },
});

export const Model = cls(
  class {
    constructor(path, offset) {
      Object.assign(this, { path, offset });
      appendFileSync(path, "built\n");
    }
    add(x) {
      return x + this.offset;
    }
    close() {
      appendFileSync(this.path, "closed\n");
    }
  },
  { methods: { add: { returns: DataType.int64() } }, module },
);

export const Scaler = udf(
  class {
    constructor(factor) {
      this.factor = factor;
    }
    call(xs) {
      return xs.toArray().map((x) => x * this.factor);
    }
  },
  whole,
);

export const Placed = udf(
  class {
    gpus = currentGpus();
    call(xs) {
      for (const end = Date.now() + 500; Date.now() < end;);
      return xs.toArray().map(() => `${process.env.WEFT_TEST_NODE} ${this.gpus}`);
    }
  },
  { ...text, gpus: 1, concurrency: 5 },
);

/** Tells of its start and of its being aborted, in two files. */
export const waits = func(async (x, path) => {
  writeFileSync(`${path}.started`, "");
  await sleep(600_000, null, { signal: currentSignal() }).catch(() => {});
  writeFileSync(`${path}.aborted`, "");
  return x;
}, whole);

/** Writes its engine's process id, and never returns. */
export const spins = func((_, path) => {
  writeFileSync(path, String(process.pid));
  while (true);
}, whole);

export const crashes = func(() => {
  console.error("last words");
  process.kill(process.pid, "SIGKILL");
}, whole);

/** The first call with `fatal` writes its node's name, and then dies or waits to be killed. */
function strike(x, { fatal, path, dies }) {
  if (x !== fatal) return x;
  try {
    writeFileSync(path, process.env.WEFT_TEST_NODE, { flag: "wx" });
  } catch {
    return x;
  }
  if (dies) process.kill(process.pid, "SIGKILL");
  while (true);
}
export const doomed = func(strike, whole);
export const doomedActor = func((x, doom) => strike(x, doom), { ...whole, concurrency: 2 });
export const pooledSame = func((x) => x, { ...whole, concurrency: 2 });
export const doomedOnGpu = func((x, doom) => strike(x, doom), { ...whole, gpus: 1, cpus: 0.1 });
export const batchLength = udf((xs) => xs.toArray().map(() => xs.length), whole);
