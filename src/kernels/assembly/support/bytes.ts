// On a shared memory V8 runs `memory.copy` and `memory.fill` a byte or a word at a time.

/** Copies in steps of 16 bytes, so it reads and writes up to 16 bytes past the ends. */
// @inline
export function copyLoosely(target: usize, source: usize, size: usize): void {
  let at: usize = 0;
  do {
    v128.store(target + at, v128.load(source + at));
    at += 16;
  } while (at < size);
}

/** Copies exactly `size` bytes. The ranges may overlap only if the target comes first. */
export function copyExactly(target: usize, source: usize, size: usize): void {
  let at: usize = 0;
  for (; at + 64 <= size; at += 64) {
    v128.store(target + at, v128.load(source + at));
    v128.store(target + at, v128.load(source + at, 16), 16);
    v128.store(target + at, v128.load(source + at, 32), 32);
    v128.store(target + at, v128.load(source + at, 48), 48);
  }
  for (; at + 16 <= size; at += 16) v128.store(target + at, v128.load(source + at));
  for (; at < size; at++) store<u8>(target + at, load<u8>(source + at));
}

export function fillExactly(target: usize, byte: u8, size: usize): void {
  const bytes = i8x16.splat(<i8> byte);
  let at: usize = 0;
  for (; at + 32 <= size; at += 32) {
    v128.store(target + at, bytes);
    v128.store(target + at, bytes, 16);
  }
  for (; at < size; at++) store<u8>(target + at, byte);
}

/** Copies loosely behind the `total` bytes of a target, if there is room, and gives the new total. */
// @inline
export function appendBytes(
  source: usize,
  size: i32,
  total: i64,
  capacity: i32,
  target: usize,
): i64 {
  if (total + <i64> size <= <i64> capacity) copyLoosely(target + <usize> total, source, size);
  return total + <i64> size;
}
