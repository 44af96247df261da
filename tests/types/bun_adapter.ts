// The real bun:ffi offers all that the adapter declares of it. Compiled, and never run.
/// <reference types="bun-types/ffi.d.ts" />
import type * as Real from "bun:ffi";
import type { BunFfi } from "../../ffi/adapter/bun_ffi.ts";

export function asDeclared(real: typeof Real): BunFfi {
  return real;
}
