import { Kernels, Region, Workspace } from "./workspace.ts";

const WINDOW_BYTES = 16 << 10;
const SEARCH = new Kernels<"findByte">(`
function findByte(start, count, byte) {
  store8(start + count, byte);
  let wanted = byteSplat(byte);
  let at = start;
  while ((equalBytes(load128(at), wanted) | equalBytes(load128(at + 16), wanted)) == 0) at += 32;
  while (load8(at) != byte) at++;
  return at - start;
}
`);

/** The position of the first `byte`, or the length. For a long way it is far quicker than a loop. */
export function searchFar(bytes: Uint8Array, byte: number): number {
  const space = new Workspace(SEARCH);
  const window = new Region(space);
  let at = 0;
  for (let passed = WINDOW_BYTES; passed === WINDOW_BYTES; at += passed) {
    const part = bytes.subarray(at, at + WINDOW_BYTES);
    passed = space.run.findByte(window.put(part), part.length, byte);
  }
  space.release();
  return at;
}
