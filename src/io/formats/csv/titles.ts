// Tells the header from the titles and comments above it.

import type { Row } from "./first_rows.ts";
import type { CheckedOptions } from "./options.ts";

const MAX_TITLE_ROWS = 64;
const NUMBER_OR_DATE = /^[+-]?[\d.,:/-]*\d[\d.,:/ TZ-]*$/;

/** How many rows precede the header. */
export function titleCount(rows: readonly Row[], options: CheckedOptions): number {
  return (options.comment === undefined && remarkCount(rows)) || headerIndex(rows, options);
}

/** Whether the first row reads like a remark, above one that would do as the header. */
export function mayStartWithProse(rows: readonly Row[]): boolean {
  if (rows.length < 2) return false;
  const [{ isRemark, cells: [first] }, second] = rows;
  if (isRemark) return first.length > 1 && !second.isRemark && isHeaderLike(second);
  return /\w: /.test(first) &&
    rows.slice(1, MAX_TITLE_ROWS).some((_, i) =>
      headsValues(rows, i + 1) && rows.slice(1, i + 1).every(isHeaderLike)
    );
}

function headsValues(rows: readonly Row[], index: number): boolean {
  return isHeaderLike(rows[index]) &&
    rows.slice(index + 1).some(({ cells }) => cells.some((cell) => NUMBER_OR_DATE.test(cell)));
}

function filled({ cells }: Row): number {
  return cells.filter((cell) => cell !== "").length;
}

function isWord(cell: string): boolean {
  return cell !== "" && !NUMBER_OR_DATE.test(cell);
}

function isHeaderLike({ cells }: Row): boolean {
  return cells.every((cell, index) =>
    isWord(cell) || (index > 0 && index === cells.length - 1 && cell === "")
  );
}

/** How many comments lie above the header. The last line that looks like one may be the header. */
function remarkCount(rows: readonly Row[]): number {
  const count = rows.findIndex((row) => !row.isRemark);
  if (count <= 0) return 0;
  if (!isHeaderLike(rows[count])) {
    return headsValues(rows, count - 1) && rows[count - 1].cells.length === rows[count].cells.length
      ? count - 1
      : 0;
  }
  const isOtherWidth = rows[0].cells.length !== rows[count].cells.length;
  // A header may start with a `#`, above a row of words.
  const isProse = /^\S+ /.test(rows[0].cells[0]) && (count > 1 || headsValues(rows, count));
  return count + 1 < rows.length &&
      (isOtherWidth || isProse || (count > 1 && headsValues(rows, count)))
    ? count
    : 0;
}

/** The first row, unless the rows before some later one are plainly no part of the table. */
function headerIndex(rows: readonly Row[], options: CheckedOptions): number {
  const widthsVary = options.allowVariableColumns;
  const counts = new Map<number, number>();
  for (const row of rows) {
    if (filled(row) > 0) counts.set(row.cells.length, (counts.get(row.cells.length) ?? 0) + 1);
  }
  const [width = 0] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
  // A spreadsheet pads a title with delimiters to the table's width.
  const isTitle = (row: Row): boolean =>
    row.cells.length !== width || filled(row) === 0 || (filled(row) === 1 && row.cells[0] !== "");
  const index = rows.findIndex((row) => !isTitle(row));
  if (index <= 0 || index > MAX_TITLE_ROWS || width < 2) return 0;
  const [titles, header, body] = [rows.slice(0, index), rows[index], rows.slice(index + 1)];
  const names = header.cells.slice(0, header.cells.findLastIndex((cell) => cell !== "") + 1);
  const setApart = header.afterBlankLine || filled(titles[index - 1]) === 0;
  const allWords = names.every((name, i) => isWord(name) || (i === 0 && name === ""));
  const headsNumbers = allWords &&
    names.some((_, i) => body.some(({ cells }) => NUMBER_OR_DATE.test(cells[i] ?? "")));
  // Told that there is a header, only a row that cannot be one is passed over.
  const mayBeFirst = titles[0].cells.length === width && filled(titles[0]) > 0 && !setApart;
  if (body.length === 0 || (options.header && mayBeFirst)) return 0;
  if (titles.every((row) => filled(row) === 0)) return headsNumbers ? index : 0;
  if (headsNumbers) return index;
  if (titles.every((row) => filled(row) <= 1)) {
    const bare = titles.every((row) => row.cells.length === 1);
    // One word above cells that hold delimiters is more likely the name of the only column.
    const isName = bare && !setApart && !titles[0].cells[0].includes(" ");
    if (isName || widthsVary) return setApart && allWords ? index : 0;
    if (names.length > 2) return isWord(names[0]) || allWords ? index : 0;
    return allWords && (bare || setApart || titles[0].cells[0].includes(" ")) ? index : 0;
  }
  return setApart && allWords && titles.every((row) => filled(row) < names.length) ? index : 0;
}
