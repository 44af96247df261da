import { copyMatch, viewOf } from "./copy.ts";

/** Expands a raw Snappy block to exactly `sizeBytes` bytes. `output` has `SLACK_BYTES` to spare. */
export function expandSnappy(input: Uint8Array, output: Uint8Array, sizeBytes: number): void {
  const source = viewOf(input);
  const target = viewOf(output);
  const end = input.length;
  let from = 0;
  let to = 0;
  // The block starts with its size, which the caller knows already.
  while (input[from++] > 127);
  while (from < end) {
    const tag = input[from++];
    let length = (tag >> 2) + 1;
    if ((tag & 3) === 0) {
      if (length <= 16 && from + 16 <= end && to + length <= sizeBytes) {
        target.setInt32(to, source.getInt32(from, true), true);
        target.setInt32(to + 4, source.getInt32(from + 4, true), true);
        if (length > 8) {
          target.setInt32(to + 8, source.getInt32(from + 8, true), true);
          target.setInt32(to + 12, source.getInt32(from + 12, true), true);
        }
      } else {
        if (length > 60) {
          const lengthBytes = length - 60;
          length = 1;
          for (let i = 0; i < lengthBytes; i++) length += source.getUint8(from++) * 2 ** (8 * i);
        }
        if (from + length > end || to + length > sizeBytes) break;
        length |= 0;
        output.set(input.subarray(from, from + length), to);
      }
      from += length;
    } else {
      let distance;
      if ((tag & 3) === 1) {
        length = ((tag >> 2) & 7) + 4;
        distance = ((tag >> 5) << 8) | source.getUint8(from++);
      } else if ((tag & 3) === 2) {
        distance = source.getUint16(from, true);
        from += 2;
      } else {
        distance = source.getInt32(from, true);
        from += 4;
      }
      if (distance <= 0 || distance > to || to + length > sizeBytes) {
        throw new Error("Snappy data refers to bytes that do not exist");
      }
      copyMatch(target, to, distance, length);
    }
    to += length;
  }
  if (from !== end || to !== sizeBytes) throw new Error("Snappy data has the wrong length");
}
