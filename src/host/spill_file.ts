import { join } from "node:path";
import process from "node:process";
import { WeftError } from "../support/mod.ts";
import { fs } from "./builtins.ts";
import { attempt, MAX_CALL_BYTES } from "./files.ts";

/** A private file that has no name once it is open, so that not even a kill leaves it behind. */
export class SpillFile {
  readonly #label: string;
  readonly #descriptor: number;
  #sizeBytes = 0;

  /** Without a folder, it is the system's for temporary files. */
  constructor(folder: string | undefined) {
    const place = folder ??
      this.#attempt("write", () => process.getBuiltinModule("node:os").tmpdir());
    this.#label = `a spill file in ${place}`;
    const path = join(place, `weft-spill-${crypto.randomUUID()}`);
    this.#descriptor = this.#attempt("write", () => {
      fs.mkdirSync(place, { recursive: true });
      const descriptor = fs.openSync(path, "wx+", 0o600);
      fs.unlinkSync(path);
      return descriptor;
    });
  }

  /** Gives the position of the bytes. */
  append(bytes: Uint8Array): number {
    const position = this.#sizeBytes;
    this.#transfer("write", fs.writeSync, bytes, position);
    this.#sizeBytes += bytes.length;
    return position;
  }

  read(target: Uint8Array, position: number): void {
    this.#transfer("read", fs.readSync, target, position);
  }

  close(): void {
    fs.closeSync(this.#descriptor);
  }

  #transfer(
    action: "read" | "write",
    call: (fd: number, bytes: Uint8Array, from: number, count: number, at: number) => number,
    bytes: Uint8Array,
    position: number,
  ): void {
    this.#attempt(action, () => {
      for (let done = 0; done < bytes.length;) {
        const wanted = Math.min(MAX_CALL_BYTES, bytes.length - done);
        const count = call(this.#descriptor, bytes, done, wanted, position + done);
        if (count === 0) throw new Error("it ended too soon.");
        done += count;
      }
    });
  }

  #attempt<T>(action: "read" | "write", call: () => T): T {
    try {
      return attempt(action, this.#label ?? "a spill file", call);
    } catch (error) {
      const { message, cause } = error as WeftError;
      const advice = "The query has outgrown memoryLimit: raise that, or set spillDirectory.";
      throw new WeftError("io", `${message} ${advice}`, { cause });
    }
  }
}
