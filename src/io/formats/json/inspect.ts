import type { ByteReader } from "../../byte_reader.ts";
import type { FileDescription, InspectRequest } from "../../file_format.ts";
import { checkDatePattern } from "../cells/date_pattern.ts";
import { OPEN_BRACKET } from "../lines/ascii.ts";
import { toBlock } from "../lines/block.ts";
import { Fault, shifted } from "../lines/fault.ts";
import { estimateRows, PIECE_BYTES } from "../lines/pieces.ts";
import { inspectSample, type Sample } from "../lines/sample.ts";
import { CUTTERS, TOO_LONG_ADVICE } from "./cutters.ts";
import type { JsonLayout } from "./layout.ts";
import type { Framing } from "./records.ts";
import { Scanner } from "./scanner.ts";
import { Survey } from "./survey.ts";

/** A line of this length, or less, may be an array that is one record of many. */
const FIRST_LINE_BYTES = 1 << 20;

export async function inspectJson(
  file: ByteReader,
  request: InspectRequest,
): Promise<FileDescription<JsonLayout>> {
  const given = request.options.dateFormat;
  const dateFormat = given === undefined ? null : checkDatePattern(given);
  return await inspectSample(file, request, TOO_LONG_ADVICE, async (sample, warn) => {
    const { framing, start } = findFraming(sample);
    const survey = new Survey(framing, dateFormat);
    const text = sample.head.subarray(start);
    const cutter = CUTTERS[framing];
    let end: number;
    try {
      end = sample.complete ? text.length : cutter.cut(text);
      survey.addRecords(toBlock(text.subarray(0, end)));
      if (sample.complete) cutter.finish(text);
    } catch (error) {
      throw shifted(error, start);
    }
    if (!sample.complete && survey.records === 0) return null;
    const bytesPerRow = Math.max(1, end / Math.max(1, survey.records));
    for (const window of sample.windows) survey.addWindow(toBlock(window));
    await sample.readAll?.(start, cutter, (block) => survey.addRecords(block));
    const columns = survey.decide(request.types, sample.complete || sample.readAll !== null, warn);
    const layout: JsonLayout = {
      decoding: sample.decoding,
      start,
      bytesPerRow,
      pieceBytes: PIECE_BYTES,
      framing,
      recordsAreObjects: survey.recordsAreObjects ?? true,
      columns,
      dateFormat,
    };
    const fields = [...columns].map(([name, { type }]) => ({ name, type }));
    return { fields, layout, estimatedRows: estimateRows(file, layout) };
  });
}

function findFraming({ head, start }: Sample): { framing: Framing; start: number } {
  const scanner = new Scanner(toBlock(head.subarray(0, FIRST_LINE_BYTES)));
  const first = scanner.skipSpace(start);
  if (head[first] !== OPEN_BRACKET) return { framing: "sequence", start };
  try {
    const next = scanner.skipSpace(scanner.skipValue(first, -1));
    if (scanner.bytes[next] === OPEN_BRACKET) return { framing: "sequence", start };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
  }
  return { framing: "array", start: first + 1 };
}
