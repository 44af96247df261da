import { openForReading } from "../../src/host/files.ts";

const MAGIC = 0x464c457f;
const HEADER = { segmentsAt: 32, segmentCount: 56, sizeBytes: 64 };
const SEGMENT = { startBytes: 8, lengthBytes: 32, sizeBytes: 56 };

/**
 * Whether an ELF library lacks its end, as after an interrupted build or download. The system's
 * loader does not look, and the process would die of SIGBUS.
 */
export function isCutShort(path: string): boolean {
  const file = openForReading(path);
  const read = (position: number, sizeBytes: number): DataView => {
    const bytes = new Uint8Array(sizeBytes);
    if (position < file.sizeBytes) file.read(bytes, position);
    return new DataView(bytes.buffer);
  };
  const word = (view: DataView, at: number): number => Number(view.getBigUint64(at, true));
  try {
    const header = read(0, HEADER.sizeBytes);
    const is64BitElf = header.getUint32(0, true) === MAGIC && header.getUint8(4) === 2;
    const count = is64BitElf ? header.getUint16(HEADER.segmentCount, true) : 0;
    const segments = read(word(header, HEADER.segmentsAt), count * SEGMENT.sizeBytes);
    return Array.from({ length: count }, (_, i) => i * SEGMENT.sizeBytes).some((at) =>
      word(segments, at + SEGMENT.startBytes) + word(segments, at + SEGMENT.lengthBytes) >
        file.sizeBytes
    );
  } finally {
    file.close();
  }
}
