import { scanNode, type SourceRef } from "../plan/mod.ts";
import { type DataFrame, frameOf } from "./dataframe.ts";
import type { OpenRow } from "./static_types.ts";

/** A frame that reads a source. */
export function frameFromSource<Row = OpenRow>(ref: SourceRef): DataFrame<Row> {
  return frameOf(scanNode(ref));
}
