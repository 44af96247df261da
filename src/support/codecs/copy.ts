/** Decoders copy eight bytes at a time, so their output needs this much room after its end. */
export const SLACK_BYTES = 16;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Appends `length` bytes that start `distance` back; they may overlap what they write. */
export function copyMatch(view: DataView, at: number, distance: number, length: number): void {
  const end = at + length;
  if (distance >= 4) {
    for (; at < end; at += 8) {
      view.setInt32(at, view.getInt32(at - distance, true), true);
      view.setInt32(at + 4, view.getInt32(at + 4 - distance, true), true);
    }
  } else for (; at < end; at++) view.setUint8(at, view.getUint8(at - distance));
}
