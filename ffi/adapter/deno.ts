import { messageOf, WeftError } from "../../src/support/mod.ts";
import {
  type Adapter,
  MODULE_BYTES,
  type NativeFunction,
  type Signature,
  STRUCT_BYTES,
} from "./adapter.ts";

const TYPES = { word: "usize", context: "u64", int: "i32", void: "void" } as const;

/** The adapter over `Deno.dlopen`. */
export function denoAdapter(): Adapter {
  const pointer = <T>(address: number): Deno.PointerObject<T> =>
    Deno.UnsafePointer.create<T>(BigInt(address))!;
  const bind = (address: number, signature: Signature): NativeFunction => {
    const native = new Deno.UnsafeFnPointer(pointer(address), toDefinition(signature));
    return withNumbers(native.call as (...args: unknown[]) => unknown, native);
  };
  const view = (address: number, sizeBytes: number): ArrayBuffer =>
    Deno.UnsafePointerView.getArrayBuffer(pointer(address), sizeBytes);
  return {
    open<Name extends string>(library: string, signatures: Record<Name, Signature>) {
      const entries = Object.entries<Signature>(signatures);
      const wanted = entries.map(([name, signature]) => [name, toDefinition(signature)]);
      const symbols: object = permitted(() => Deno.dlopen(library, Object.fromEntries(wanted)))
        .symbols;
      const bound = Object.entries(symbols).map(([name, call]) => [name, withNumbers(call)]);
      return Object.fromEntries(bound) as Record<Name, NativeFunction>;
    },
    bind,
    view,
    addressOf: (buffer) =>
      Number(Deno.UnsafePointer.value(Deno.UnsafePointer.of(buffer as ArrayBuffer))),
    text: (address) => Deno.UnsafePointerView.getCString(pointer(address)),
    readModule: (magic) =>
      new Deno.UnsafeFnPointer(pointer(magic), { parameters: [], result: words(MODULE_BYTES) })
        .call(),
    runInit(init, define) {
      const callbacks = (["scalar", "aggregate"] as const).map((role) =>
        new Deno.UnsafeCallback(
          { parameters: ["pointer", words(STRUCT_BYTES[role])], result: "i32" },
          (_context, struct) => (define(role, struct), 0),
        )
      );
      const addresses = callbacks.map((callback) => Deno.UnsafePointer.value(callback.pointer));
      // Nothing reads the context, but a library may check that it is not null.
      const session = BigUint64Array.of(1n, ...addresses);
      try {
        return new Deno.UnsafeFnPointer(pointer(init), { parameters: ["buffer"], result: "i32" })
          .call(session);
      } finally {
        for (const callback of callbacks) callback.close();
      }
    },
  };
}

function toDefinition({ parameters, result }: Signature): Deno.ForeignFunction {
  return { parameters: parameters.map((type) => TYPES[type]), result: TYPES[result] };
}

function words(sizeBytes: number): { struct: "u64"[] } {
  return { struct: new Array(sizeBytes / 8).fill("u64") };
}

function withNumbers(call: (...args: unknown[]) => unknown, self?: unknown): NativeFunction {
  return (...args) => Number(call.apply(self, args));
}

function permitted<T>(open: () => T): T {
  try {
    return open();
  } catch (cause) {
    if (!/Requires ffi access/.test(messageOf(cause))) throw cause;
    throw new WeftError(
      "extension",
      "Native code needs Deno's FFI permission. Run with --allow-ffi --allow-read, and give " +
        "--allow-ffi no list of paths: with one, Deno forbids calls through pointers.",
      { cause },
    );
  }
}
