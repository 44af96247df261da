import { aligned, type Allocator, type ArrayClass, HEAP, HELD_BUFFERS } from "../../columns/mod.ts";
import { WeftError } from "../../support/mod.ts";
import { compileKernels } from "./compiler.ts";

/** Kernels move 16 bytes at a time, and may read and write this far past a region's end. */
const SLACK_BYTES = 64;
const PAGE_BYTES = 1 << 16;
/** Kernels compare addresses as signed numbers. */
const MAX_BYTES = 2 ** 31 - PAGE_BYTES;
/** WebAssembly memory cannot shrink, so a larger workspace is not kept for another use. */
const MAX_IDLE_BYTES = 128 << 20;
const MAX_IDLE_WORKSPACES = 2;

type Exports<Name extends string> =
  & Readonly<Record<Name, (...args: number[]) => number>>
  & { readonly memory: WebAssembly.Memory };

/** Some kernels, with the names of those that JS calls, and this thread's idle instances of them. */
export class Kernels<Name extends string> {
  #module: WebAssembly.Module | undefined;
  readonly #idle: Exports<Name>[] = [];

  constructor(readonly source: string) {}

  borrow(): Exports<Name> {
    this.#module ??= compileKernels(this.source);
    return this.#idle.pop() ?? new WebAssembly.Instance(this.#module).exports as Exports<Name>;
  }

  giveBack(instance: Exports<Name>): void {
    const { buffer } = instance.memory;
    const isWanted = this.#idle.length < MAX_IDLE_WORKSPACES && buffer.byteLength <= MAX_IDLE_BYTES;
    if (isWanted && !HELD_BUFFERS.has(buffer)) this.#idle.push(instance);
  }
}

/** Kernels with a memory that one job has to itself. Allocating empties every view of it. */
export class Workspace<Name extends string = never> {
  run: Exports<Name>;
  bytes: Uint8Array;
  readonly #kernels: Kernels<Name>;
  #usedBytes = SLACK_BYTES;

  constructor(kernels: Kernels<Name>) {
    this.#kernels = kernels;
    this.run = kernels.borrow();
    this.bytes = new Uint8Array(this.run.memory.buffer);
  }

  /** The address of that many bytes with arbitrary contents. */
  allocate(sizeBytes: number): number {
    const address = this.#usedBytes;
    const end = address + aligned(sizeBytes) + SLACK_BYTES;
    if (!(end <= MAX_BYTES)) {
      throw new WeftError(
        "limit",
        "One batch would need more than 2 GiB. Lower batchSize, or select fewer columns.",
      );
    }
    this.#usedBytes = end;
    if (end > this.bytes.length) this.#growTo(Math.min(MAX_BYTES, end * 1.5));
    return address;
  }

  /** Sets bytes aside for arrays. Those that do not fit are made outside the workspace. */
  allocator(sizeBytes: number): Allocator {
    let next = this.allocate(sizeBytes);
    const end = next + sizeBytes;
    return {
      array: (Class, length) => {
        const [start, stop] = [next, next + aligned(length * Class.BYTES_PER_ELEMENT)];
        if (stop > end) return HEAP.array(Class, length);
        this.bytes.fill(0, start, next = stop);
        return this.view(Class, start, length);
      },
    };
  }

  view<Array>(Class: ArrayClass<Array>, address: number, length: number): Array {
    return new Class(this.bytes.buffer, address, length);
  }

  /** Call it before overwriting a batch: if native code has kept that, work goes on in a copy. */
  reclaim(): void {
    if (!HELD_BUFFERS.has(this.bytes.buffer)) return;
    const contents = this.bytes;
    this.run = this.#kernels.borrow();
    this.#growTo(contents.length);
    this.bytes.set(contents);
  }

  release(): void {
    this.#kernels.giveBack(this.run);
  }

  #growTo(sizeBytes: number): void {
    const { memory } = this.run;
    memory.grow(Math.max(0, Math.ceil((sizeBytes - memory.buffer.byteLength) / PAGE_BYTES)));
    this.bytes = new Uint8Array(memory.buffer);
  }
}

/** A part of a workspace that is used again and again, and moves when it has to grow. */
export class Region {
  address = 0;
  capacity = 0;

  constructor(readonly space: Pick<Workspace, "allocate" | "bytes" | "view">) {}

  /** Makes room for `sizeBytes` in all, keeps the first `keptBytes`, and gives the address. */
  reserve(sizeBytes: number, keptBytes = 0): number {
    if (sizeBytes <= this.capacity && this.address !== 0) return this.address;
    const old = this.address;
    this.capacity = Math.max(sizeBytes, Math.min(this.capacity * 2, sizeBytes + (64 << 20)));
    this.address = this.space.allocate(this.capacity);
    this.space.bytes.copyWithin(this.address, old, old + keptBytes);
    return this.address;
  }

  /** Replaces the contents with bytes from outside the workspace, and gives the address. */
  put({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    this.reserve(byteLength);
    this.space.bytes.set(new Uint8Array(buffer, byteOffset, byteLength), this.address);
    return this.address;
  }

  view<Array>(Class: ArrayClass<Array>, length: number): Array {
    return this.space.view(Class, this.address, length);
  }
}
