// Decides a table's types once, from the evidence of all its files, so that it makes no difference
// how the rows are shared among them.

import { quote } from "../../../support/mod.ts";
import { mergeTypes, STRING, type Type } from "../../../types/mod.ts";
import type { FileDescription, InspectRequest } from "../../file_format.ts";
import { PAST_FLOAT } from "../cells/number_shape.ts";
import { COMMA, POINT } from "../lines/ascii.ts";
import { tableLabel } from "../lines/sample.ts";
import { type Choice, chooseColumn, type Surroundings } from "./column_choice.ts";
import { ColumnGuess } from "./column_guess.ts";
import type { CsvEvidence } from "./inspect.ts";
import type { CsvColumn, CsvLayout } from "./layout.ts";
import { type CheckedOptions, checkReadOptions } from "./options.ts";
import { SEMICOLON } from "./sniff.ts";

/** The pooled evidence of some files. */
interface Pool {
  readonly guesses: ReadonlyMap<string, ColumnGuess>;
  readonly around: Surroundings;
}

export function decideCsv(
  files: readonly CsvEvidence[],
  request: InspectRequest,
): FileDescription<CsvLayout>[] {
  const options = checkReadOptions(request.options);
  const whole = poolOf(files, options);
  const byDelimiter = Map.groupBy(files, ({ layout }) => layout.dialect.delimiter);
  const dialects = new Map(
    [...byDelimiter].map(([delimiter, some]) =>
      [delimiter, byDelimiter.size === 1 ? whole : poolOf(some, options)] as const
    ),
  );
  // A file of one column has no delimiter to tell its dialect by.
  const hasDialects = dialects.size > 1 && files.every(({ layout }) => layout.width > 1);
  const unread = new Set(files.flatMap(({ sawAll, names }) => sawAll ? [] : names));
  const columns = new Map<string, Map<number, CsvColumn>>();
  for (const [name, guess] of whole.guesses) {
    const declared = request.types.get(name) ?? (options.inferTypes ? undefined : STRING);
    const pooled = chooseColumn(guess, name, declared, whole.around);
    const apart = hasDialects ? chooseApart(name, declared, dialects) : null;
    if (!apart && pooled.doubt) {
      const sources = files.filter(({ names }) => names.includes(name));
      request.warn(`${tableLabel(sources)}: column ${quote(name)} ${pooled.doubt}`);
    }
    const type = declared ?? (apart ?? pooled).type ?? STRING;
    const columnIn = (delimiter: number, { around: { settledMarks } }: Pool): CsvColumn => {
      const choice = apart?.choices.get(delimiter) ?? pooled;
      const hasCommas = delimiter !== COMMA && settledMarks.has(COMMA) && !settledMarks.has(POINT);
      return {
        name,
        type,
        mark: options.decimal ?? choice.mark ?? (hasCommas ? COMMA : POINT),
        grouped: options.decimal !== undefined || (choice.grouped ?? false),
        declared: declared !== undefined,
        datePattern: choice.datePattern ?? options.dateFormat ?? null,
        isUnsampled: !declared && guess.example === null && unread.has(name),
      };
    };
    columns.set(name, new Map([...dialects].map(([byte, pool]) => [byte, columnIn(byte, pool)])));
  }
  // One row without a space after a delimiter shows that such spaces belong to the values, in all
  // the files that start alike.
  const unspaced = new Set(
    files.flatMap((file) => file.layout.dialect.spaced ? [] : file.firstLine),
  );
  return files.map((file) => {
    const { layout, names, estimatedRows } = file;
    const own = names.map((name) => columns.get(name)!.get(layout.dialect.delimiter)!);
    const spaced = layout.dialect.spaced && !unspaced.has(file.firstLine);
    return {
      fields: own.map(({ name, type }) => ({ name, type })),
      estimatedRows,
      layout: {
        ...layout,
        dialect: { ...layout.dialect, spaced },
        columns: own,
        keepsLastBlankLines: layout.keepsBlankLines &&
          (own[0].type.kind === "string" || !file.guesses[0].hasContent ||
            whole.guesses.get(names[0])!.isText),
      },
    };
  });
}

function poolOf(files: readonly CsvEvidence[], options: CheckedOptions): Pool {
  const guesses = new Map<string, ColumnGuess>();
  for (const file of files) {
    file.names.forEach((name, index) => {
      guesses.set(name, (guesses.get(name) ?? new ColumnGuess(options)).merge(file.guesses[index]));
    });
  }
  const all = [...guesses.values()];
  const delimiters = new Set(files.map(({ layout }) => layout.dialect.delimiter));
  const around = {
    options,
    delimiter: delimiters.has(SEMICOLON) ? SEMICOLON : [...delimiters][0],
    settledMarks: new Set(all.flatMap((guess) => guess.settledMark() ?? [])),
    numberedDates: all.filter((one) => one.example && one.isNumber && one.dates.isPossible).length,
  };
  return { guesses, around };
}

/** Files of different dialects may each have their own spelling, if each is sure of one type. */
function chooseApart(
  name: string,
  declared: Type | undefined,
  dialects: ReadonlyMap<number, Pool>,
): { type: Type; choices: Map<number, Choice> } | null {
  const choices = new Map<number, Choice>();
  let type: Type | null = declared ?? null;
  for (const [delimiter, { guesses, around }] of dialects) {
    const guess = guesses.get(name);
    if (!guess?.example) continue;
    const choice = chooseColumn(guess, name, declared, around);
    if (choice.doubt || !(declared ?? choice.type)) return null;
    choices.set(delimiter, choice);
    if (declared) continue;
    const merged = mergeTypes(type ?? choice.type!, choice.type!);
    // Long integers would not survive as floats.
    const isLong = ((guess.withPoint & guess.withComma) & PAST_FLOAT) !== 0 && guess.isNumber;
    if (!merged || isLong) return null;
    type = merged;
  }
  return type && { type, choices };
}
