// Native code may call the callbacks of an exported Arrow struct from any thread at any time, even
// while JS waits for it or after the worker that exported the struct has gone. A JS callback would
// deadlock or crash there, and Deno has no C compiler. So the callbacks are kept down to a few loads
// and stores, and assembled here. JS reads what they store and does the rest.
import process from "node:process";
import { ARRAY, SCHEMA, STREAM } from "./arrow_c/structs.ts";
import { installCode } from "./system.ts";

/** What a stream's `private_data` points at: its released flag, then two cursors. */
export const STREAM_STATE = { schemaCursor: 8, arrayCursor: 16, sizeBytes: 24 } as const;

export type Callback =
  | "releaseSchema"
  | "releaseArray"
  | "releaseStream"
  | "getSchema"
  | "getNext"
  | "getLastError";

/** Every byte position that these take is a multiple of 8 below 128. */
interface Assembler {
  /** `void f(T *self) { char *flag = self->private_data; self->release = NULL; *flag = 1; }` */
  release(struct: { release: number; privateData: number }): number[];
  /**
   * `int f(Stream *self, T *out) { Node *n = *cursor; *out = n->value; *cursor = n->next; return 0; }`
   * where the cursor lies `cursor` bytes into `self->private_data`, and `T` has `sizeBytes`.
   */
  next(cursor: number, sizeBytes: number): number[];
  /** `void *f(void) { return NULL; }` */
  zero(): number[];
}

const X64: Assembler = {
  release: ({ release, privateData }) =>
    [
      [0x48, 0x8b, 0x47, privateData], // mov rax, [rdi + privateData]
      [0x48, 0xc7, 0x47, release, 0, 0, 0, 0], // mov qword [rdi + release], 0
      [0xc6, 0x00, 0x01], // mov byte [rax], 1
      [0xc3], // ret
    ].flat(),
  next: (cursor, sizeBytes) =>
    [
      [0x48, 0x8b, 0x47, STREAM.privateData], // mov rax, [rdi + privateData]
      [0x48, 0x8b, 0x50, cursor], // mov rdx, [rax + cursor]
      ...wordsOf(sizeBytes).flatMap((at) => [
        [0x48, 0x8b, 0x4a, at], // mov rcx, [rdx + at]
        [0x48, 0x89, 0x4e, at], // mov [rsi + at], rcx
      ]),
      [0x48, 0x8b, 0x4a, sizeBytes], // mov rcx, [rdx + sizeBytes]
      [0x48, 0x89, 0x48, cursor], // mov [rax + cursor], rcx
      X64.zero(),
    ].flat(),
  zero: () => [0x31, 0xc0, 0xc3], // xor eax, eax; ret
};

const load = (to: number, base: number, at: number): number[] =>
  instruction(0xf9400000 | (at / 8) << 10 | base << 5 | to); // ldr x<to>, [x<base>, at]
const store = (from: number, base: number, at: number): number[] =>
  instruction(0xf9000000 | (at / 8) << 10 | base << 5 | from); // str x<from>, [x<base>, at]
const ZERO_REGISTER = 31;
const RETURN = 0xd65f03c0;

const ARM64: Assembler = {
  release: ({ release, privateData }) =>
    [
      load(1, 0, privateData),
      store(ZERO_REGISTER, 0, release),
      instruction(0x52800022), // mov w2, 1
      instruction(0x089ffc22), // stlrb w2, [x1]
      instruction(RETURN),
    ].flat(),
  next: (cursor, sizeBytes) =>
    [
      load(2, 0, STREAM.privateData),
      load(3, 2, cursor),
      ...wordsOf(sizeBytes).flatMap((at) => [load(4, 3, at), store(4, 1, at)]),
      load(4, 3, sizeBytes),
      store(4, 2, cursor),
      ARM64.zero(),
    ].flat(),
  zero: () => [0xd2800000, RETURN].flatMap(instruction), // mov x0, 0; ret
};

let installed: Record<Callback, number> | undefined;

/** The address of each callback. */
export function callbacks(): Record<Callback, number> {
  if (installed) return installed;
  const routines = Object.entries(assemble(process.arch === "arm64" ? "arm64" : "x64"));
  const slotBytes = 128;
  const code = new Uint8Array(routines.length * slotBytes);
  routines.forEach(([, bytes], i) => code.set(bytes, i * slotBytes));
  const start = installCode(code);
  const addresses = routines.map(([name], i) => [name, start + i * slotBytes]);
  return installed = Object.fromEntries(addresses) as Record<Callback, number>;
}

/** The machine code of each callback. */
export function assemble(processor: "x64" | "arm64"): Record<Callback, number[]> {
  const { release, next, zero } = processor === "x64" ? X64 : ARM64;
  return {
    releaseSchema: release(SCHEMA),
    releaseArray: release(ARRAY),
    releaseStream: release(STREAM),
    getSchema: next(STREAM_STATE.schemaCursor, SCHEMA.sizeBytes),
    getNext: next(STREAM_STATE.arrayCursor, ARRAY.sizeBytes),
    getLastError: zero(),
  };
}

function wordsOf(sizeBytes: number): number[] {
  return Array.from({ length: sizeBytes / 8 }, (_, i) => i * 8);
}

function instruction(word: number): number[] {
  return [0, 8, 16, 24].map((shift) => (word >>> shift) & 255);
}
