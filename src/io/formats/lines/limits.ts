/** The most bytes of one line, CSV row or JSON record, as UTF-8. */
export const MAX_RECORD_BYTES = 128 << 20;
/** The most columns of a CSV file, and the most distinct keys of a JSON file at all depths. */
export const MAX_COLUMNS = 100_000;
/** The most JSON arrays and objects inside each other. */
export const MAX_DEPTH = 128;
