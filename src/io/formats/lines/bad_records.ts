import { decodeText } from "../../../columns/mod.ts";
import type { BadRow } from "../../file_format.ts";
import { isLineBreak } from "./ascii.ts";
import { allocateBlock, type Block } from "./block.ts";
import { checkUtf8 } from "./encodings.ts";
import { Fault } from "./fault.ts";

/** A record that is left out, with whatever separates it from the next. */
export interface BadRecord {
  readonly start: number;
  readonly end: number;
  readonly fault: Fault;
}

/** Runs `work`, and gives the fault that it throws, if any. */
export function faultOf(work: () => unknown): Fault | null {
  try {
    work();
    return null;
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }
}

export function encodingFault({ bytes }: Block, start: number, end: number): Fault | null {
  return faultOf(() => checkUtf8(bytes.subarray(start, end)));
}

/** The block's other records, one after the other. */
export function withoutRecords(block: Block, bad: readonly BadRecord[]): Block {
  if (bad.length === 0) return block;
  const kept = allocateBlock(bad.reduce((size, { start, end }) => size - (end - start), block.end));
  let [from, to] = [0, 0];
  for (const { start, end } of [...bad, { start: block.end, end: block.end }]) {
    kept.bytes.set(block.bytes.subarray(from, start), to);
    to += start - from;
    from = end;
  }
  return kept;
}

export function describeRecord(
  { bytes }: Block,
  { start, end, fault }: BadRecord,
): Pick<BadRow, "reason" | "text"> {
  while (end > start && isLineBreak(bytes[end - 1])) end--;
  const reason = fault.column === null ? fault.message : `column ${fault.column}: ${fault.message}`;
  return { reason, text: decodeText(bytes, start, end) };
}
