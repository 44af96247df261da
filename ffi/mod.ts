// Native extensions. Importing this needs no permission: FFI is first touched by a call.
import type { FunctionDefinition, FunctionRef } from "../src/expr/mod.ts";
import { checkChoice, checkOptionNames } from "../src/support/mod.ts";
import { defineNative } from "./extension/definition.ts";
import type { NativeRef, Venue } from "./extension/reference.ts";

/** A library's functions, for one user of it. */
export interface LoadedExtension {
  readonly name: string;
  /** The library's canonical path. */
  readonly path: string;
  readonly functions: readonly FunctionDefinition[];
  /** Gives up this use of the library. Doing so twice is harmless. */
  release(): void;
}

/** Loads the library that an argument of `loadExtension` stands for, or joins its other users. */
export async function openExtension(
  target: unknown,
  options: { isolate?: "process" } = {},
): Promise<LoadedExtension> {
  checkOptionNames("loadExtension", options, ["isolate"]);
  const isolated = options.isolate !== undefined;
  if (isolated) checkChoice("The isolate option", options.isolate, ["process"]);
  const venue = await venueFor(isolated);
  // First, so that the user hears at once of a runtime or a permission that is lacking.
  if (!isolated) (await import("./system.ts")).libc();
  const path = (await import("./extension/locate.ts")).locateLibrary(target);
  const library = venue.open(path);
  // A later definition replaces an earlier one.
  const refs = new Map(library.refs.map((ref) => [ref.name.toLowerCase(), ref]));
  let isReleased = false;
  return {
    name: library.name,
    path,
    functions: [...refs.values()].map((ref) => defineNative(ref, venue)),
    release() {
      if (!isReleased) library.release();
      isReleased = true;
    },
  };
}

/** Finds a native function again, on any thread, from the reference in a plan. */
export async function nativeDefinition(ref: FunctionRef): Promise<FunctionDefinition> {
  const native = ref as NativeRef;
  return defineNative(native, await venueFor(native.isolated));
}

async function venueFor(isolated: boolean): Promise<Venue> {
  return isolated
    ? (await import("./isolation/parent.ts")).ISOLATED
    : (await import("./extension/in_process.ts")).IN_PROCESS;
}
