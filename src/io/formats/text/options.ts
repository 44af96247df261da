/** How to read a text file, which gives a row per line in the column `text`. */
export interface TextReadSettings {
  /** A name that `TextDecoder` knows, such as `"shift_jis"`. A byte-order mark overrules it. */
  readonly encoding?: string;
  /** Leave out lines that are empty or hold only spaces and tabs. Default false. */
  readonly skipBlankLines?: boolean;
  /** Give one row per file, with all of its text. */
  readonly wholeText?: boolean;
}

export const READ_OPTIONS: readonly (keyof TextReadSettings)[] = [
  "encoding",
  "skipBlankLines",
  "wholeText",
];
