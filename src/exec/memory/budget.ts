import { availableMemoryBytes } from "../../host/mod.ts";

/** The default limit's share of what the machine or its container has. */
const DEFAULT_SHARE = 0.75;
/** The limit's share for rows that wait. The rest is for the pieces being worked on. */
const HELD_SHARE = 0.25;
const MAX_PIECE_BYTES = 8 << 20;

let defaultLimitBytes: number | undefined;

/** How much one query may hold in memory before it spills to disk. */
export class MemoryBudget {
  readonly limitBytes: number;
  readonly spillDirectory: string | undefined;
  heldBytes = 0;

  constructor(limitBytes: number | undefined, spillDirectory: string | undefined) {
    this.limitBytes = limitBytes ?? (defaultLimitBytes ??= availableMemoryBytes() * DEFAULT_SHARE);
    this.spillDirectory = spillDirectory;
  }

  /** The size of a piece that one thread sorts or merges at a time. */
  get pieceBytes(): number {
    return Math.min(MAX_PIECE_BYTES, this.limitBytes / 64);
  }

  /** What a step may always hold, however much the others do. */
  get reserveBytes(): number {
    return this.limitBytes / 8;
  }

  hasRoomFor(sizeBytes: number): boolean {
    return this.heldBytes + sizeBytes <= this.limitBytes * HELD_SHARE;
  }
}
