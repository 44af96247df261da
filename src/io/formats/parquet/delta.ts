import { checkOffset } from "../../../columns/mod.ts";
import { type Heap, type Region, withScratch } from "../../../kernels/mod.ts";
import { Unsupported } from "./errors.ts";
import { type Leaf, PHYSICAL } from "./nodes.ts";
import { ENCODING } from "./pages.ts";
import type { Span } from "./runs.ts";
import { Cursor } from "./thrift.ts";

/** Rewrites a page's values, of which there are at most `most`, in the PLAIN encoding. */
export function toPlain(
  { physical, widthBytes }: Leaf,
  encoding: number,
  values: Span,
  most: number,
  target: Region,
): Span {
  const filled = (sizeBytes: number): Span => ({
    start: target.address,
    end: target.address + sizeBytes,
  });
  if (encoding === ENCODING.delta && (physical === PHYSICAL.int32 || physical === PHYSICAL.int64)) {
    const { count } = readDeltas(values, widthBytes, most, target.heap, (n) => target.reserve(n));
    return filled(count * widthBytes);
  }
  const prefixed = encoding === ENCODING.deltaPrefixes;
  if ((prefixed || encoding === ENCODING.deltaLengths) && physical >= PHYSICAL.bytes) {
    const lengthBytes = physical === PHYSICAL.fixed ? 0 : 4;
    return filled(joinDeltaArrays(values, { prefixed, lengthBytes, most }, target));
  }
  const sizeBytes = values.end - values.start;
  if (encoding === ENCODING.byteStreams && sizeBytes % widthBytes === 0) {
    const to = target.reserve(sizeBytes);
    target.heap.kernels.joinByteStreams(values.start, widthBytes, sizeBytes / widthBytes, to);
    return filled(sizeBytes);
  }
  throw new Unsupported(`encoding ${encoding}`);
}

/** Reads DELTA_BINARY_PACKED integers, and gives them with the bytes that follow. */
function readDeltas(
  { start, end }: Span,
  widthBytes: number,
  most: number,
  heap: Heap,
  allocate: (sizeBytes: number) => number,
): { address: number; count: number; rest: Span } {
  const cursor = new Cursor(heap.view(Uint8Array, start, end - start));
  const [blockLength, miniblocks, count] = [cursor.varint(), cursor.varint(), cursor.varint()];
  const length = blockLength / miniblocks;
  if (count > most || blockLength > 2 ** 30 || length === 0 || length % 8 !== 0) {
    throw new Error("a delta header is wrong");
  }
  const address = allocate(count * widthBytes);
  const from = start + cursor.position;
  const next = heap.kernels.readDeltas(from, end, miniblocks, length, count, widthBytes, address);
  if (next === 0) throw new Error("its deltas are wrong or end too early");
  return { address, count, rest: { start: next, end } };
}

/** With `prefixed`, each value shares a start with the one before. Gives the size of them all. */
function joinDeltaArrays(
  values: Span,
  { prefixed, lengthBytes, most }: { prefixed: boolean; lengthBytes: number; most: number },
  target: Region,
): number {
  return withScratch((scratch) => {
    const { heap, kernels } = scratch;
    const allocate = (sizeBytes: number): number => scratch.allocate(sizeBytes);
    const prefixes = prefixed ? readDeltas(values, 4, most, heap, allocate) : null;
    const { address, count, rest } = readDeltas(prefixes?.rest ?? values, 4, most, heap, allocate);
    if (prefixes && prefixes.count !== count) throw new Error("a delta header is wrong");
    const lengths = [prefixes?.address ?? 0, address, count] as const;
    const valueBytes = kernels.measureDeltaArrays(...lengths, rest.end - rest.start);
    if (valueBytes < 0) throw new Error("a length is wrong");
    const sizeBytes = checkOffset(valueBytes + count * lengthBytes);
    kernels.joinDeltaArrays(...lengths, rest.start, lengthBytes, target.reserve(sizeBytes));
    return sizeBytes;
  });
}
