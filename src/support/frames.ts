// Messages on a pipe. Each is a frame, which starts with its size as a Float64.

const HEADER_BYTES = 8;

export function frameHeader(sizeBytes: number): Uint8Array {
  const header = new Uint8Array(HEADER_BYTES);
  new DataView(header.buffer).setFloat64(0, sizeBytes, true);
  return header;
}

/** Puts frames together from the pieces in which a pipe delivers them. */
export class FrameReader {
  #target = new Uint8Array(HEADER_BYTES);
  #filledBytes = 0;
  #isHeader = true;

  /** The bodies of the frames that these bytes complete. */
  push(bytes: Uint8Array): Uint8Array[] {
    const bodies: Uint8Array[] = [];
    while (true) {
      const piece = bytes.subarray(0, this.#target.length - this.#filledBytes);
      this.#target.set(piece, this.#filledBytes);
      this.#filledBytes += piece.length;
      bytes = bytes.subarray(piece.length);
      if (this.#filledBytes < this.#target.length) return bodies;
      if (!this.#isHeader) bodies.push(this.#target);
      const header = new DataView(this.#target.buffer);
      this.#target = new Uint8Array(this.#isHeader ? header.getFloat64(0, true) : HEADER_BYTES);
      this.#filledBytes = 0;
      this.#isHeader = !this.#isHeader;
    }
  }
}

/** The parts end to end, in a buffer of their own. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(parts.reduce((sizeBytes, { length }) => sizeBytes + length, 0));
  parts.reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
  return bytes;
}
