import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { messageOf, WeftError } from "../support/mod.ts";
import { IS_IN_EXECUTABLE } from "./entries.ts";
import { errorCode } from "./files.ts";

/** A module for this same runtime to run in a process of its own. */
export interface ChildModule {
  readonly url: string;
  /** What Deno grants the child, such as `ffi` for `--allow-ffi`. */
  readonly permissions: readonly string[];
  /** How Deno finds its configuration. By default the child has none. */
  readonly configFlags?: readonly string[];
}

/** How a child ended. */
export interface ChildExit {
  /** Such as `was killed by SIGSEGV` or `exited with status 1`. */
  readonly how: string;
  /** The last of what it wrote to standard error. */
  readonly lastWords: string;
}

/** A running child. What it writes to standard error is passed on. */
export interface Child {
  write(bytes: Uint8Array): void;
  /** Ends its standard input, and kills it if it has not left soon after. */
  finish(graceMs?: number): void;
  kill(): void;
  /** Settles when it has ended and all its output has been delivered. */
  readonly exit: Promise<ChildExit>;
}

const LAST_WORDS_LENGTH = 2000;
const GRACE_MS = 5000;

/** Runs a child to its end while this thread waits. Its standard error is not passed on. */
export function runChild(
  module: ChildModule,
  input: Uint8Array,
  timeoutMs?: number,
): ChildExit & { output: Uint8Array } {
  const result = started(() => {
    const limits = { maxBuffer: 2 ** 30, timeout: timeoutMs, killSignal: "SIGKILL" } as const;
    const ran = spawnSync(process.execPath, argumentsFor(module), { input, ...limits });
    if (ran.error && ran.status === null && ran.signal === null) throw ran.error;
    return ran;
  });
  const exit = toExit(result.status, result.signal, String(result.stderr));
  const how = errorCode(result.error) === "ETIMEDOUT"
    ? `was stopped after ${timeoutMs} ms`
    : exit.how;
  return { ...exit, how, output: result.stdout };
}

/** Starts a child. `receive` gets its standard output piece by piece. */
export function startChild(module: ChildModule, receive: (bytes: Uint8Array) => void): Child {
  return followChild(started(() => spawn(process.execPath, argumentsFor(module))), receive);
}

export function followChild(
  child: ChildProcessWithoutNullStreams,
  receive: (bytes: Uint8Array) => void,
): Child {
  let errors = "";
  child.stdout.on("data", receive);
  child.stderr.on("data", (bytes: Uint8Array) => {
    errors = (errors + String(bytes)).slice(-LAST_WORDS_LENGTH);
    process.stderr.write(bytes);
  });
  // Writing to a child that has died fails, and `exit` tells why it died.
  child.stdin.on("error", () => {});
  const exit = new Promise<ChildExit>((resolve) => {
    child.on("close", (status, signal) => resolve(toExit(status, signal, errors)));
    child.on("error", (error) => resolve({ how: "could not start", lastWords: error.message }));
  });
  const kill = (): void => void child.kill("SIGKILL");
  return {
    exit,
    kill,
    write: (bytes) => void child.stdin.write(bytes),
    finish(graceMs = GRACE_MS) {
      child.stdin.end();
      const timer = setTimeout(kill, graceMs);
      exit.then(() => clearTimeout(timer));
    },
  };
}

function argumentsFor({ url, permissions, configFlags = ["--no-config"] }: ChildModule): string[] {
  // There the executable is the user's program, which would start over.
  if (IS_IN_EXECUTABLE) {
    throw new Error("a compiled executable cannot run a module of Weft's on its own");
  }
  const entry = url.startsWith("file:") ? fileURLToPath(url) : url;
  if (!("Deno" in globalThis)) return [entry];
  const flags = permissions.map((permission) => `--allow-${permission}`);
  return ["run", "--quiet", "--no-prompt", ...configFlags, "--no-lock", ...flags, entry];
}

function started<T>(start: () => T): T {
  try {
    return start();
  } catch (cause) {
    const advice = /Requires (\w+ access|--allow)/.test(messageOf(cause))
      ? "Deno lacks a permission for it. Run with --allow-run --allow-env --allow-read"
      : messageOf(cause);
    throw new WeftError(
      "extension",
      `Cannot start a child process: ${advice}. Or leave out the isolate option.`,
      { cause },
    );
  }
}

function toExit(status: number | null, signal: string | null, errors: string): ChildExit {
  const how = signal ? `was killed by ${signal}` : `exited with status ${status}`;
  return { how, lastWords: errors.slice(-LAST_WORDS_LENGTH).trim() };
}
