// Walks the frames of a Zstandard file (RFC 8878) by their headers, without decoding them.

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a50;
const RUN_LENGTH_BLOCK = 1;

/** The bytes of each frame in turn. Read a frame to its end before asking for the next. */
export async function* zstdFrames(
  input: AsyncIterable<Uint8Array>,
): AsyncGenerator<AsyncIterable<Uint8Array>> {
  const queue = new ByteQueue(input[Symbol.asyncIterator]());
  while (await queue.hasMore()) {
    const magic = await queue.take(4);
    if (littleEndian(magic) === FRAME_MAGIC) yield frame(queue, magic);
    else if (littleEndian(magic) >>> 4 !== SKIPPABLE_MAGIC >>> 4) {
      throw new Error("bytes that are no zstd frame follow the data");
    } else {
      for (let left = littleEndian(await queue.take(4)); left > 0;) {
        left -= (await queue.takeSome(left)).length;
      }
    }
  }
}

async function* frame(queue: ByteQueue, magic: Uint8Array): AsyncGenerator<Uint8Array> {
  const [descriptor] = await queue.take(1);
  const singleSegment = (descriptor >> 5) & 1;
  const rest = (1 - singleSegment) + [0, 1, 2, 4][descriptor & 3] +
    [singleSegment, 2, 4, 8][descriptor >> 6];
  yield Uint8Array.of(...magic, descriptor, ...await queue.take(rest));
  for (let last = false; !last;) {
    const header = await queue.take(3);
    const bits = littleEndian(header);
    last = (bits & 1) === 1;
    const checksumBytes = last ? descriptor & 4 : 0;
    const size = (((bits >> 1) & 3) === RUN_LENGTH_BLOCK ? 1 : bits >> 3) + checksumBytes;
    yield await queue.take(size, header);
  }
}

function littleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((value, byte) => value * 256 + byte, 0);
}

class ByteQueue {
  readonly #input: AsyncIterator<Uint8Array>;
  #held: Uint8Array = new Uint8Array(0);

  constructor(input: AsyncIterator<Uint8Array>) {
    this.#input = input;
  }

  async hasMore(): Promise<boolean> {
    while (this.#held.length === 0) {
      const next = await this.#input.next();
      if (next.done) return false;
      this.#held = next.value;
    }
    return true;
  }

  async takeSome(most: number): Promise<Uint8Array> {
    if (!await this.hasMore()) throw new Error("unexpected end of file");
    const taken = this.#held.subarray(0, most);
    this.#held = this.#held.subarray(taken.length);
    return taken;
  }

  /** Exactly `count` bytes, after those of `prefix`. */
  async take(count: number, prefix: Uint8Array = new Uint8Array(0)): Promise<Uint8Array> {
    const taken = new Uint8Array(prefix.length + count);
    taken.set(prefix);
    for (let at = prefix.length; at < taken.length;) {
      const part = await this.takeSome(taken.length - at);
      taken.set(part, at);
      at += part.length;
    }
    return taken;
  }
}
