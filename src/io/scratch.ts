const MAX_IDLE_BYTES = 64 << 20;

/** A buffer that is used again and again, and grows as needed. */
export class Scratch {
  #bytes = new Uint8Array(0);

  get sizeBytes(): number {
    return this.#bytes.length;
  }

  /** That many bytes with arbitrary contents, valid until the next call. */
  bytes(sizeBytes: number): Uint8Array {
    if (sizeBytes > this.#bytes.length) {
      this.#bytes = new Uint8Array(new ArrayBuffer(sizeBytes + Math.ceil(sizeBytes / 8)));
    }
    return this.#bytes.subarray(0, sizeBytes);
  }

  /** That many words with arbitrary contents, valid until the next call. */
  words(count: number): Int32Array {
    return new Int32Array(this.bytes(count * 4).buffer, 0, count);
  }
}

let idle: Scratch[] = [];

/** Borrows this thread's buffers, so that one split reuses those of the split before. */
export class ScratchLease {
  #taken: Scratch[] = [];

  take(): Scratch {
    const scratch = idle.pop() ?? new Scratch();
    this.#taken.push(scratch);
    return scratch;
  }

  /** Gives them back so that the next lease gets them in the same order, and so for the same use. */
  release(): void {
    let keptBytes = 0;
    idle = [...this.#taken, ...idle.reverse()]
      .filter((scratch) => (keptBytes += scratch.sizeBytes) <= MAX_IDLE_BYTES)
      .reverse();
    this.#taken = [];
  }
}
