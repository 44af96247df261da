import process from "node:process";
import { WeftError } from "../src/support/mod.ts";
import { adapter, type NativeFunction, type Signature } from "./adapter/mod.ts";
import type { ForeignMemory } from "./arrow_c/memory.ts";

const SIGNATURES = {
  dlopen: { parameters: ["word", "int"], result: "word" },
  dlsym: { parameters: ["word", "word"], result: "word" },
  dlerror: { parameters: [], result: "word" },
  mmap: { parameters: ["word", "word", "int", "int", "int", "word"], result: "word" },
  mprotect: { parameters: ["word", "word", "int"], result: "int" },
  gethostname: { parameters: ["word", "word"], result: "int" },
  signal: { parameters: ["int", "word"], result: "word" },
  dup: { parameters: ["int"], result: "int" },
  dup2: { parameters: ["int", "int"], result: "int" },
  read: { parameters: ["int", "word", "word"], result: "int" },
  write: { parameters: ["int", "word", "word"], result: "int" },
} as const;

// Looking a name up in libdl also searches libc, and works before and after glibc merged the two.
const PLATFORM = process.platform === "darwin"
  ? { library: "/usr/lib/libSystem.B.dylib", nowAndLocal: 2 | 4, privateAnonymous: 0x1002 }
  : { library: "libdl.so.2", nowAndLocal: 2, privateAnonymous: 0x22 };

const [READ, WRITE, EXECUTE] = [1, 2, 4];
const SLAB_BYTES = 1 << 16;
const WINDOW_BYTES = 1 << 16;
const MAX_WINDOWS = 256;
const SHORT_TEXT_BYTES = 24;

/** Native memory that is never freed, so it outlives the thread that asked for it. */
export interface LastingMemory {
  readonly address: number;
  readonly bytes: Uint8Array;
}

let functions: Record<keyof typeof SIGNATURES, NativeFunction> | undefined;
let slab: LastingMemory = { address: 0, bytes: new Uint8Array(0) };
let identity: string | undefined;
const addresses = new WeakMap<ArrayBufferLike, number>();
const windows = new Map<number, DataView>();
const bound = new Map<Signature, Map<number, NativeFunction>>();
/** The arguments of calls in progress. An address alone keeps nothing alive. */
const rooted = new Set<unknown>();

/** The few functions of the C library that Weft calls. */
export function libc(): Record<keyof typeof SIGNATURES, NativeFunction> {
  return functions ??= adapter().open(PLATFORM.library, SIGNATURES);
}

/** The C function at an address. Each is bound once, since Bun compiles code to do it. */
export function functionAt(address: number, signature: Signature): NativeFunction {
  let known = bound.get(signature);
  if (!known) bound.set(signature, known = new Map());
  let native = known.get(address);
  if (!native) known.set(address, native = adapter().bind(address, signature));
  return native;
}

/** This process's own memory. */
export const NATIVE_MEMORY: ForeignMemory = {
  bytes: (address, sizeBytes) => new Uint8Array(adapter().view(address, sizeBytes)),
  int64: wordAt,
  pointer: wordAt,
  text: textAt,
};

/**
 * A view of the addresses around one, so that reading a struct takes no foreign call. Parts of it
 * may be unmapped, which is harmless while nothing reads them.
 */
function windowAt(address: number): DataView {
  const index = Math.floor(address / WINDOW_BYTES);
  let window = windows.get(index);
  if (window) return window;
  if (windows.size === MAX_WINDOWS) windows.clear();
  window = new DataView(adapter().view(index * WINDOW_BYTES, WINDOW_BYTES + SHORT_TEXT_BYTES));
  windows.set(index, window);
  return window;
}

function wordAt(address: number): number {
  const window = windowAt(address);
  const at = address & (WINDOW_BYTES - 1);
  return window.getInt32(at + 4, true) * 2 ** 32 + window.getUint32(at, true);
}

function textAt(address: number): string {
  const window = windowAt(address);
  const at = address & (WINDOW_BYTES - 1);
  let text = "";
  for (let i = 0; i < SHORT_TEXT_BYTES; i++) {
    const byte = window.getUint8(at + i);
    if (byte === 0) return text;
    if (byte > 127) break;
    text += String.fromCharCode(byte);
  }
  return adapter().text(address);
}

/** The address of a view's first byte. The caller keeps the view alive. */
export function addressOf({ buffer, byteOffset }: ArrayBufferView): number {
  let address = addresses.get(buffer);
  if (address === undefined) addresses.set(buffer, address = adapter().addressOf(buffer));
  return address + byteOffset;
}

/** Calls `use` with the address of `bytes`, which stay alive meanwhile. */
export function withAddress<T>(bytes: Uint8Array, use: (address: number) => T): T {
  rooted.add(bytes);
  try {
    return use(addressOf(bytes));
  } finally {
    rooted.delete(bytes);
  }
}

/** Zeroed memory, aligned to 16 bytes, for the little that native code may touch at any time. */
export function allocateLasting(sizeBytes: number): LastingMemory {
  const usedBytes = Math.ceil(sizeBytes / 16) * 16;
  if (usedBytes > slab.bytes.length) slab = mapPages(Math.max(SLAB_BYTES, usedBytes));
  const { address, bytes } = slab;
  slab = { address: address + usedBytes, bytes: bytes.subarray(usedBytes) };
  return { address, bytes: bytes.subarray(0, sizeBytes) };
}

/** Puts machine code where it can run, for good. The pages are never writable and executable. */
export function installCode(code: Uint8Array): number {
  const { address, bytes } = mapPages(code.length);
  bytes.set(code);
  if (libc().mprotect(address, code.length, READ | EXECUTE) === 0) return address;
  throw new WeftError(
    "extension",
    "The system refused executable memory, which calls to native code need. " +
      "Allow it in the security policy of this process.",
  );
}

/** Opens a library for good and finds a symbol: its address, 0, or the loader's complaint. */
export function findSymbol(path: string, symbol: string): number | string {
  const { dlopen, dlsym, dlerror } = libc();
  const terminated = (text: string): Uint8Array => new TextEncoder().encode(`${text}\0`);
  const handle = withAddress(terminated(path), (name) => dlopen(name, PLATFORM.nowAndLocal));
  if (handle !== 0) return withAddress(terminated(symbol), (name) => dlsym(handle, name));
  const complaint = dlerror();
  return complaint === 0 ? "the system's loader refused it" : adapter().text(complaint);
}

/** The same text on every thread of this process, and another in any other process. */
export function processIdentity(): string {
  identity ??= withAddress(new Uint8Array(new ArrayBuffer(256)), (host) => {
    libc().gethostname(host, 255);
    // Containers can share a host name and a process id, but the loader places libraries at random.
    return `${adapter().text(host)}/${process.pid}/${findSymbol(PLATFORM.library, "mmap")}`;
  });
  return identity;
}

function mapPages(sizeBytes: number): LastingMemory {
  const address = libc().mmap(0, sizeBytes, READ | WRITE, PLATFORM.privateAnonymous, -1, 0);
  if (address <= 0 || !Number.isSafeInteger(address)) {
    throw new WeftError("limit", "The system has no memory left for a call to native code.");
  }
  return { address, bytes: NATIVE_MEMORY.bytes(address, sizeBytes) };
}
