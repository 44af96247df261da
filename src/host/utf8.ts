import buffer from "node:buffer";

/** Whether the bytes are well-formed UTF-8. The runtime checks many times faster than a loop. */
export function isUtf8(bytes: Uint8Array): boolean {
  return buffer.isUtf8(bytes);
}
