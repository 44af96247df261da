import { deserialize, serialize } from "node:v8";
import type { Column } from "../../src/columns/mod.ts";
import type { PackedError } from "../../src/support/mod.ts";
import type { Field } from "../../src/types/mod.ts";
import type { CallPlan, NativeRef } from "../extension/reference.ts";

/** What a parent asks of its child. A child serves one function, named by its first request. */
export type Request =
  | { readonly kind: "open"; readonly path: string }
  | { readonly kind: "plan"; readonly ref: NativeRef; readonly inputs: readonly Field[] }
  | { readonly kind: "probe"; readonly ref: NativeRef }
  | RunRequest;

export interface RunRequest {
  readonly kind: "call" | "reduce" | "combine" | "finalize";
  readonly ref: NativeRef;
  readonly plan: CallPlan;
  readonly args: readonly Column[];
  /** The rows of each group. A scalar's batch is one group. */
  readonly bounds: Int32Array;
}

export type Reply = { readonly value: unknown } | { readonly error: PackedError };

/** A message starts with its size, as a Float64. */
const HEADER_BYTES = 8;

export function encode(message: Request | Reply): Uint8Array {
  const body = serialize(message);
  const bytes = new Uint8Array(HEADER_BYTES + body.length);
  new DataView(bytes.buffer).setFloat64(0, body.length, true);
  bytes.set(body, HEADER_BYTES);
  return bytes;
}

/** Puts messages together from the pieces in which a pipe delivers them. */
export class MessageReader<Message> {
  #target = new Uint8Array(HEADER_BYTES);
  #filledBytes = 0;
  #isHeader = true;

  /** The messages that these bytes complete. */
  push(bytes: Uint8Array): Message[] {
    const messages: Message[] = [];
    while (bytes.length > 0) {
      const piece = bytes.subarray(0, this.#target.length - this.#filledBytes);
      this.#target.set(piece, this.#filledBytes);
      this.#filledBytes += piece.length;
      bytes = bytes.subarray(piece.length);
      if (this.#filledBytes < this.#target.length) break;
      if (!this.#isHeader) messages.push(deserialize(this.#target));
      const header = new DataView(this.#target.buffer);
      this.#target = new Uint8Array(this.#isHeader ? header.getFloat64(0, true) : HEADER_BYTES);
      this.#filledBytes = 0;
      this.#isHeader = !this.#isHeader;
    }
    return messages;
  }
}
