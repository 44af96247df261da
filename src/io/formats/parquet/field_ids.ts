// Table formats match columns by these ids. As in Arrow's libraries, a field's metadata carries one.

import type { Field } from "../../../types/mod.ts";

const KEY = "PARQUET:field_id";

export function withFieldId(field: Field, id: number | undefined): Field {
  if (id === undefined || id < 0) return field;
  return { ...field, metadata: new Map([...field.metadata ?? [], [KEY, String(id)]]) };
}

export function fieldIdOf({ metadata }: Field): number | undefined {
  const text = metadata?.get(KEY) ?? "";
  return /^\d+$/.test(text) && Number(text) < 2 ** 31 ? Number(text) : undefined;
}
