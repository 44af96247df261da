import type { FunctionDefinition } from "../expr/mod.ts";
import { preview, quote, suggest, WeftError } from "../support/mod.ts";
import { definitionOfUdf } from "../udf/mod.ts";
import { type Expression, wrapSyntax } from "./expression.ts";
import { operand } from "./operands.ts";
import { applyOptions, type SessionOptions, settingsOf } from "./session_settings.ts";

/** A native library: its path or `file:` URL, a folder that holds one, or a package that exports one as `library`. */
export type ExtensionTarget = string | URL | { readonly library: string | URL };

/** How a native library is loaded. */
export interface LoadExtensionOptions {
  /** Run its functions in a child process, so that a crash is an error and not the end. */
  isolate?: "process";
}

/** A loaded native library. */
export interface Extension {
  readonly name: string;
  /** The names of the functions that it defines. */
  readonly functions: readonly string[];
}

/** Options and named functions. Queries run with the options of the current session. */
export class Session {
  /** By lower-case name, since lookup ignores case. */
  readonly #functions = new Map<string, { name: string; definition: FunctionDefinition }>();
  readonly #releases: (() => void)[] = [];

  /** Makes a session with no functions of its own. Use {@link setSession} to make it current. */
  constructor(options: SessionOptions = {}) {
    applyOptions(this, "Session", options);
  }

  /** Loads a native library and adds its functions. A library is trusted code, like any import. */
  async loadExtension(
    target: ExtensionTarget,
    options: LoadExtensionOptions = {},
  ): Promise<Extension> {
    const { openExtension } = await import("../../ffi/mod.ts");
    const { name, functions, release } = await openExtension(target, options);
    this.#releases.push(release);
    for (const definition of functions) this.#define(definition.ref.name, definition);
    return { name, functions: functions.map(({ ref }) => ref.name) };
  }

  /** Gives a user-defined function a name. It replaces any function of that name. */
  attachFunction(name: string, udf: (...args: never[]) => unknown): void {
    const definition = definitionOfUdf(udf);
    if (typeof name !== "string" || !definition) {
      throw new WeftError(
        "type",
        `attachFunction() takes a name and what func() returns, not ${preview(name)} and ${
          preview(udf)
        }.`,
      );
    }
    this.#define(name, definition);
  }

  /** Calls a native or attached function. Plain values among the arguments are literals. */
  getFunction(name: string, ...args: unknown[]): Expression {
    const found = this.#functions.get(String(name).toLowerCase());
    if (found) {
      return wrapSyntax({ kind: "call", definition: found.definition, args: args.map(operand) });
    }
    const advice = this.#functions.size > 0
      ? suggest(String(name), this.listFunctions())
      : "Load its extension first, with await loadExtension(path).";
    throw new WeftError(
      "extension",
      `This session has no function ${quote(String(name))}. ${advice}`,
    );
  }

  /** The names of the session's native and attached functions, sorted. */
  listFunctions(): string[] {
    return [...this.#functions.values()].map(({ name }) => name).sort();
  }

  /** Drops the session's functions and lets go of its libraries. Closing twice is harmless. */
  close(): void {
    this.#functions.clear();
    for (const release of this.#releases.splice(0)) release();
    if (current === this) current = original === this ? undefined : original;
    if (original === this) original = undefined;
  }

  /** Closes the session at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close();
  }

  #define(name: string, definition: FunctionDefinition): void {
    this.#functions.set(name.toLowerCase(), { name, definition });
  }
}

/** The session that a program starts with. It is current again once its successor is closed. */
let original: Session | undefined;
let current: Session | undefined;

/** The session that top-level functions and running queries use. */
export function currentSession(): Session {
  return current ??= original ??= new Session();
}

/** Makes a session the current one. */
export function setSession(session: Session): void {
  if (!(session instanceof Session)) {
    throw new WeftError("type", `setSession() takes a Session, not ${preview(session)}.`);
  }
  current = session;
}

/** Sets options of the current session. Those left out stay as they are. */
export function configure(options: SessionOptions): void {
  applyOptions(currentSession(), "configure()", options);
}

/** Loads a native library into the current session. On Deno it needs `--allow-ffi`. */
export function loadExtension(
  target: ExtensionTarget,
  options?: LoadExtensionOptions,
): Promise<Extension> {
  return currentSession().loadExtension(target, options);
}

/** Calls a native or attached function of the current session. Plain values are literals. */
export function getFunction(name: string, ...args: unknown[]): Expression {
  return currentSession().getFunction(name, ...args);
}

/** Passes a warning to the current session's listener. */
export function currentWarn(message: string): void {
  settingsOf(currentSession()).warn(message);
}
