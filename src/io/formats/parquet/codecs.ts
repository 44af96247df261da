import { expandBlock } from "../../../host/codecs.ts";
import type { Heap } from "../../../kernels/mod.ts";
import { expandHadoopLz4, expandLz4Block } from "../../../kernels/lz4.ts";
import { Unsupported } from "./errors.ts";
import type { Span } from "./runs.ts";

export const CODEC = { none: 0, snappy: 1, gzip: 2, lzo: 3, brotli: 4, zstd: 6 };

const HADOOP_LZ4 = 5;
const LZ4 = 7;
const HOST_CODECS = ["gzip", "brotli", "zstd"] as const;

/** Fills `target` exactly. */
export function expandPage(codec: number, stored: Span, target: Span, heap: Heap): void {
  const hostCodec = HOST_CODECS.find((name) => CODEC[name] === codec);
  const [input, output] = [stored, target].map(({ start, end }) =>
    heap.view(Uint8Array, start, end - start)
  );
  if (hostCodec) output.set(expandBlock(hostCodec, input, output.length));
  else if (codec === CODEC.snappy) {
    if (!heap.kernels.expandSnappy(stored.start, stored.end, target.start, target.end)) {
      throw new Error("a page is not valid Snappy data");
    }
  } else if (codec === LZ4) expandLz4Block(input, output, heap);
  else if (codec === HADOOP_LZ4) expandHadoopLz4(input, output, heap);
  else throw new Unsupported(codec === CODEC.lzo ? "LZO" : `compression ${codec}`);
}
