import { ioError, type WeftError } from "../support/mod.ts";

/** The bytes of one file, wherever it is kept. Failures are `WeftError`s that name the file. */
export interface ByteReader {
  /** Names the file in errors and warnings. It never holds a credential. */
  readonly label: string;
  readonly sizeBytes: number;
  /** Bytes `start` to `end`, cut at the end of the file. Read them, but do not change them. */
  slice(start: number, end: number): Promise<Uint8Array>;
  /** Fills `target` from `position` and gives the count, which is less only at the file's end. */
  readInto(target: Uint8Array, position: number): Promise<number>;
  /** A file on disk can also fill `target`, which must not pass its end, without waiting. */
  readonly fillNow?: (target: Uint8Array, position: number) => void;
}

/** A {@link ByteReader} that holds a resource. Whoever opened it closes it; twice is harmless. */
export interface OpenFile extends ByteReader {
  close(): void;
}

/** Makes a reader from a way to fill a buffer exactly, which is never asked to pass the end. */
export function readerOf(
  label: string,
  sizeBytes: number,
  fill: (target: Uint8Array, position: number) => Promise<void> | void,
  close: () => void = () => {},
): OpenFile {
  const readInto = async (target: Uint8Array, position: number): Promise<number> => {
    const count = Math.max(0, Math.min(target.length, sizeBytes - position));
    if (count > 0) await fill(target.subarray(0, count), position);
    return count;
  };
  return {
    label,
    sizeBytes,
    readInto,
    close,
    async slice(start, end) {
      const bytes = new Uint8Array(Math.max(0, Math.min(end, sizeBytes) - start));
      await readInto(bytes, start);
      return bytes;
    },
  };
}

/** The error for a file that is no longer the one whose schema was read. */
export function changedFile(label: string): WeftError {
  return ioError(
    "changed",
    `${label} has changed since its schema was read. Call the reader again for a fresh frame, ` +
      "or collect() a frame before its files are replaced.",
  );
}
