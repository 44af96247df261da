/** Rows, as arrays or objects, in a form that is the same from every engine and survives JSON. */
export function plainRows(rows: readonly object[]): unknown[][] {
  return rows.map((row) => Object.values(row).map(plain));
}

/** Decimals and digits in text become numbers. Wide ids become text, so that every digit counts. */
function plain(value: unknown): unknown {
  if (value instanceof Date) {
    return value.toISOString().replace("T00:00:00.000Z", "");
  }
  if (typeof value === "bigint" && !Number.isSafeInteger(Number(value))) {
    return String(value);
  }
  return /^-?\d+(\.\d+)?$/.test(String(value)) ? Number(value) : value;
}
