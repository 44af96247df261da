import { copyExactly, fillExactly } from "../support/bytes.ts";

/** The ranges may overlap only if the target comes first. */
// @kernel
export function copyBytes(target: usize, source: usize, size: usize): void {
  copyExactly(target, source, size);
}

// @kernel
export function fillBytes(target: usize, byte: i32, size: usize): void {
  fillExactly(target, <u8> byte, size);
}
