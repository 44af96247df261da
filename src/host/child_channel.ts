// Messages to and from a child that runs the user's code, which may itself print to standard output.

import { existsSync, writeSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { deserialize, serialize } from "node:v8";
import { type Child, startChild } from "./child_process.ts";

/** Starts each message. Its first byte is in no UTF-8 text, and nowhere else in it. */
const MARK = Uint8Array.of(0xff, 0x77, 0x65, 0x66, 0x74, 0xfe, 0x00, 0xfd);
const HEADER_BYTES = MARK.length + Float64Array.BYTES_PER_ELEMENT;
const PERMISSIONS = ["read", "write", "net", "env", "sys", "run", "ffi"];

/** A child and the way to write to it. */
export interface ChildChannel<Outgoing> extends Omit<Child, "write"> {
  send(message: Outgoing): void;
}

/** Starts `entry` with this process's permissions, and with the configuration that governs `module`. */
export function openChildChannel<Incoming, Outgoing>(
  entry: URL,
  module: string,
  receive: (message: Incoming) => void,
): ChildChannel<Outgoing> {
  const { Deno } = globalThis as {
    Deno?: { permissions: { querySync(what: { name: string }): { state: string } } };
  };
  const permissions = PERMISSIONS.filter((name) =>
    Deno?.permissions.querySync({ name }).state === "granted"
  );
  const child = startChild(
    {
      url: entry.href,
      permissions,
      configFlags: permissions.includes("read") ? configFlagsFor(module) : [],
    },
    messageReader(receive, (bytes) => process.stdout.write(bytes)),
  );
  return { ...child, send: (message) => child.write(toFrame(message)) };
}

/** In the child: hears the parent's messages, and gives the function that answers. */
export function openParentChannel<Incoming, Outgoing>(
  receive: (message: Incoming) => void,
): (message: Outgoing) => void {
  process.stdin.on("data", messageReader(receive, () => {}));
  // Whatever the user's code has left open must not keep an orphan alive.
  process.stdin.on("end", () => process.exit(0));
  return (message) => {
    // Written in one go, so that no console.log can land in the middle.
    for (let bytes = toFrame(message); bytes.length > 0;) {
      try {
        bytes = bytes.subarray(writeSync(1, bytes));
      } catch (error) {
        if ((error as { code?: string }).code !== "EAGAIN") process.exit(1);
      }
    }
  };
}

function configFlagsFor(module: string): string[] {
  if (!module.startsWith("file:")) return [];
  for (let folder = new URL(".", module);; folder = new URL("..", folder)) {
    const paths = ["deno.json", "deno.jsonc"].map((name) => fileURLToPath(new URL(name, folder)));
    const found = paths.find((path) => existsSync(path));
    if (found) return [`--config=${found}`];
    if (new URL("..", folder).href === folder.href) return [];
  }
}

function toFrame(message: unknown): Uint8Array {
  const body = serialize(message);
  const frame = new Uint8Array(HEADER_BYTES + body.length);
  frame.set(MARK);
  new DataView(frame.buffer).setFloat64(MARK.length, body.length, true);
  frame.set(body, HEADER_BYTES);
  return frame;
}

/** Picks messages out of a stream. Whatever stands between them goes to `passOn`. */
function messageReader<Message>(
  receive: (message: Message) => void,
  passOn: (bytes: Uint8Array) => void,
): (bytes: Uint8Array) => void {
  const header = new Uint8Array(HEADER_BYTES);
  let [target, filled] = [header, 0];
  return (bytes) => {
    while (bytes.length > 0) {
      const isInMark = target === header && filled < MARK.length;
      if (isInMark && bytes[0] !== MARK[filled]) {
        const next = bytes.indexOf(MARK[0]);
        const count = next < 0 ? bytes.length : next;
        if (filled > 0) passOn(MARK.slice(0, filled));
        passOn(bytes.slice(0, count));
        [bytes, filled] = [bytes.subarray(count), 0];
        continue;
      }
      const piece = bytes.subarray(0, isInMark ? 1 : target.length - filled);
      target.set(piece, filled);
      filled += piece.length;
      bytes = bytes.subarray(piece.length);
      if (filled < target.length) continue;
      if (target !== header) receive(deserialize(target));
      const sizeBytes = new DataView(header.buffer).getFloat64(MARK.length, true);
      [target, filled] = [target === header ? new Uint8Array(sizeBytes) : header, 0];
    }
  };
}
