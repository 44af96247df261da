import { test } from "node:test";
import fc from "fast-check";
import { Heap, HeapArena, SLACK_BYTES } from "../../src/kernels/mod.ts";
import { WeftError } from "../../src/support/mod.ts";
import { assert, assertEquals, assertStringIncludes, assertThrows } from "../support/assert.ts";

test("heap: blocks never overlap, and all memory comes back in one piece", () => {
  const heap = new Heap();
  const first = heap.allocate(0);
  heap.free(first);
  const steps = fc.array(fc.tuple(fc.boolean(), fc.nat(300_000)), { maxLength: 80, size: "max" });
  fc.assert(
    fc.property(steps, (steps) => {
      const live = [];
      for (const [frees, n] of steps) {
        if (frees && live.length > 0) heap.free(live.splice(n % live.length, 1)[0]);
        else live.push(heap.allocate(n));
        const sorted = live.toSorted((a, b) => a.address - b.address);
        sorted.forEach(({ address, sizeBytes }, i) =>
          assert(address + sizeBytes + SLACK_BYTES <= (sorted[i + 1]?.address ?? heap.bytes.length))
        );
      }
      for (const block of live) heap.free(block);
      const whole = heap.allocate(30_000_000);
      heap.free(whole);
      assertEquals([whole.address, heap.usedBytes], [first.address, 0]);
    }),
    { seed: 1 },
  );
});

test("heap: addresses past 2 GiB work, and a full heap is an error that passes", () => {
  const heap = new Heap();
  const large = heap.allocate(3 * 2 ** 30);
  const { address } = heap.allocate(4);
  heap.kernels.fillBytes(address, 7, 3);
  assertEquals([...heap.view(Uint8Array, address, 4)], [7, 7, 7, 0]);
  assertEquals(assertThrows(() => heap.allocate(2 ** 30), WeftError).code, "limit");
  heap.free(large);
  assertEquals(heap.allocate(2 ** 30).address, large.address);
});

test("heap: a trap is a WeftError that names the kernel", () => {
  const error = assertThrows(() => new Heap().kernels.fillBytes(2 ** 31, 0, 8), WeftError);
  assertStringIncludes(error.message, "fillBytes");
});

test("heap: an arena does not write over what native code holds", () => {
  const arena = new HeapArena(new Heap());
  const kept = arena.array(Int32Array, 100).fill(1);
  const block = arena.heap.hold(kept.byteOffset);
  arena.reset();
  arena.array(Int32Array, 100).fill(2);
  assertEquals(new Set(kept), new Set([1]));
  arena.heap.free(block);
  arena.release();
  assertEquals(arena.heap.usedBytes, 0);
});
