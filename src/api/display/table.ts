import { type Batch, concatBatches, HEAP, sliceBatch } from "../../columns/mod.ts";
import { terminalColumns } from "../../host/mod.ts";
import { visibleText } from "../../support/mod.ts";
import { type Field, isNumeric, typeName } from "../../types/mod.ts";
import { cellReader } from "./cells.ts";
import { graphemesOf, textWidth } from "./text_width.ts";

const MAX_CELL_WIDTH = 40;
/** A column's padding and the line beside it. */
const FRAME_WIDTH = 3;

/** The first `limit` rows as an aligned table, under each column's name and type. */
export function formatTable(
  fields: readonly Field[],
  batches: readonly Batch[],
  limit: number,
): string {
  if (fields.length === 0) return "(no columns)";
  const { length, columns } = firstRows(fields, batches, limit);
  const all = fields.map(({ name, type }, i) => {
    const read = cellReader(columns[i]);
    return align(
      [name, typeName(type), ...Array.from({ length }, (_, row) => read(row))],
      isNumeric(type),
    );
  });
  const shown = fitTerminal(all);
  const rule = (left: string, middle: string, right: string): string =>
    left + shown.map(([cell]) => "─".repeat(textWidth(cell) + 2)).join(middle) + right;
  const lines = shown[0].map((_, line) => `│ ${shown.map((cells) => cells[line]).join(" │ ")} │`);
  const body = length > 0 ? [rule("├", "┼", "┤"), ...lines.slice(2)] : [];
  return [rule("╭", "┬", "╮"), ...lines.slice(0, 2), ...body, rule("╰", "┴", "╯")].join("\n");
}

export function firstRows(
  fields: readonly Field[],
  batches: readonly Batch[],
  limit: number,
): Batch {
  let wanted = limit;
  const parts = batches.flatMap((batch) => {
    const taken = Math.min(wanted, batch.length);
    wanted -= taken;
    return taken > 0 ? [sliceBatch(batch, 0, taken)] : [];
  });
  return concatBatches(fields.map(({ type }) => type), parts, HEAP);
}

/** The cells, made safe, shortened and padded to one width. Numbers are never shortened. */
function align(texts: string[], isNumber: boolean): string[] {
  const cells = texts.map(visibleText).map((text, line) =>
    isNumber && line > 0 ? text : shorten(text)
  );
  const width = cells.reduce((most, cell) => Math.max(most, textWidth(cell)), 0);
  return cells.map((cell) => {
    const padding = " ".repeat(width - textWidth(cell));
    return isNumber ? padding + cell : cell + padding;
  });
}

function shorten(text: string): string {
  if (textWidth(text) <= MAX_CELL_WIDTH) return text;
  let kept = "";
  for (const segment of graphemesOf(text)) {
    if (textWidth(kept + segment) >= MAX_CELL_WIDTH) break;
    kept += segment;
  }
  return `${kept}…`;
}

/** Replaces the middle columns by an ellipsis until the table fits the terminal, if there is one. */
function fitTerminal(columns: string[][]): string[][] {
  const room = terminalColumns() ?? Infinity;
  const widthOf = (some: string[][]): number =>
    some.reduce((total, [cell]) => total + textWidth(cell) + FRAME_WIDTH, 1);
  let shown = columns;
  for (let kept = Math.min(columns.length - 1, room); kept >= 2 && widthOf(shown) > room; kept--) {
    shown = [
      ...columns.slice(0, Math.ceil(kept / 2)),
      columns[0].map(() => "…"),
      ...columns.slice(-Math.floor(kept / 2)),
    ];
  }
  return shown;
}
