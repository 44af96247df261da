import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import process from "node:process";
import { attempt } from "../../src/host/files.ts";
import {
  type Adapter,
  MODULE_BYTES,
  type NativeFunction,
  type Signature,
  STRUCT_BYTES,
} from "./adapter.ts";
import type { BunFfi, BunLibrary, BunSignature } from "./bun_ffi.ts";

// bun:ffi cannot pass structs by value, so its built-in compiler turns those calls into pointer
// calls. The source includes no header: users need neither a compiler nor a libc's headers.
const BY_VALUE_SOURCE = `
typedef struct { void *words[${MODULE_BYTES / 8}]; } Module;
typedef struct { void *words[${STRUCT_BYTES.scalar / 8}]; } Scalar;
typedef struct { void *words[${STRUCT_BYTES.aggregate / 8}]; } Aggregate;
typedef void (*Receive)(int is_aggregate, void *definition);
typedef struct {
  Receive receive;
  int (*define_scalar)(Receive, Scalar);
  int (*define_aggregate)(Receive, Aggregate);
} Session;

static int define_scalar(Receive receive, Scalar value) { receive(0, &value); return 0; }
static int define_aggregate(Receive receive, Aggregate value) { receive(1, &value); return 0; }

void read_module(Module (*magic)(void), Module *out) { *out = magic(); }

int run_init(int (*init)(Session *), Receive receive) {
  Session session = { receive, define_scalar, define_aggregate };
  return init(&session);
}
`;

const BY_VALUE_SYMBOLS = {
  read_module: { args: ["ptr", "ptr"], returns: "void" },
  run_init: { args: ["ptr", "ptr"], returns: "int" },
} as const;

const TYPES = { word: "ptr", context: "u64", int: "int", void: "void" } as const;

/** The adapter over `bun:ffi`. */
export function bunAdapter(): Adapter {
  // Not an import, which other runtimes and bundlers would try to resolve.
  const ffi = process.getBuiltinModule("bun:ffi") as BunFfi;
  const libraries: unknown[] = [];
  let compiled: BunLibrary | undefined;
  const byValue = () => (compiled ??= compileByValueCalls(ffi)).symbols;
  return {
    open<Name extends string>(library: string, signatures: Record<Name, Signature>) {
      const entries = Object.entries<Signature>(signatures);
      const wanted = entries.map(([name, signature]) => [name, toDefinition(signature)]);
      const opened = ffi.dlopen(library, Object.fromEntries(wanted));
      libraries.push(opened);
      const { symbols } = opened;
      const bound = Object.entries(symbols).map(([name, call]) => [name, withNumbers(call)]);
      return Object.fromEntries(bound) as Record<Name, NativeFunction>;
    },
    bind: (address, signature) =>
      withNumbers(ffi.CFunction({ ...toDefinition(signature), ptr: BigInt(address) })),
    addressOf: (buffer) => ffi.ptr(new Uint8Array(buffer, 0, 1)),
    view: (address, sizeBytes) => ffi.toArrayBuffer(address, 0, sizeBytes),
    text: (address) => String(new ffi.CString(address)),
    readModule(magic) {
      const module = new Uint8Array(new ArrayBuffer(MODULE_BYTES));
      byValue().read_module(magic, module);
      return module;
    },
    runInit(init, define) {
      const receive = new ffi.JSCallback((isAggregate: number, address: number) => {
        const role = isAggregate ? "aggregate" : "scalar";
        define(role, new Uint8Array(ffi.toArrayBuffer(address, 0, STRUCT_BYTES[role])));
      }, { args: ["int", "ptr"], returns: "void" });
      try {
        return Number(byValue().run_init(init, receive.ptr!));
      } finally {
        receive.close();
      }
    },
  };
}

function toDefinition({ parameters, result }: Signature): BunSignature {
  return { args: parameters.map((type) => TYPES[type]), returns: TYPES[result] };
}

/** Bun gives null for a null pointer. */
function withNumbers(call: CallableFunction): NativeFunction {
  return (...args) => Number(call(...args));
}

function compileByValueCalls(ffi: BunFfi): BunLibrary {
  // The compiler reads only real files.
  const prefix = path.join(os.tmpdir(), "weft-");
  const folder = attempt("write", os.tmpdir(), () => fs.mkdtempSync(prefix));
  try {
    const source = path.join(folder, "by_value.c");
    attempt("write", source, () => fs.writeFileSync(source, BY_VALUE_SOURCE));
    return ffi.cc({ source, symbols: BY_VALUE_SYMBOLS });
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
