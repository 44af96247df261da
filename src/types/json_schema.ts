import { messageOf, preview, WeftError } from "../support/mod.ts";
import { BOOL, FLOAT64, INT64, NULL, STRING, type Type } from "./type.ts";

/**
 * A validation schema that follows Standard Schema, as those of Zod, Valibot and ArkType do.
 * @internal
 */
export interface StandardSchema<Output = unknown> {
  readonly "~standard": {
    readonly types?: { readonly output: Output };
    readonly jsonSchema?: { output(options: { target: "draft-2020-12" }): unknown };
  };
}

interface JsonSchema {
  type?: string | string[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  enum?: unknown[];
  items?: JsonSchema;
  properties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema | boolean;
}

const SCALARS = new Map<unknown, Type>([
  ["string", STRING],
  ["number", FLOAT64],
  ["integer", INT64],
  ["boolean", BOOL],
]);

const ADVICE = "Give the type as a DataType instead.";

/** The type of the values that a validation schema accepts. */
export function fromStandardSchema(schema: StandardSchema): Type {
  const converter = schema["~standard"].jsonSchema;
  if (!converter) {
    throw new WeftError("type", `This schema does not offer Standard JSON Schema. ${ADVICE}`);
  }
  let json: unknown;
  try {
    json = converter.output({ target: "draft-2020-12" });
  } catch (cause) {
    const message = `This schema has no JSON Schema form: ${messageOf(cause)}. ${ADVICE}`;
    throw new WeftError("type", message, { cause });
  }
  return fromJsonSchema(json as JsonSchema);
}

function fromJsonSchema(schema: JsonSchema): Type {
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) {
    const types = choices.map(fromJsonSchema).filter((type) => type.kind !== "null");
    if (new Set(types.map((type) => JSON.stringify(type))).size === 1) return types[0];
  }
  if (schema.type === "null") return NULL;
  const named = schema.type ?? schema.enum?.map((value) => value === null ? "null" : typeof value);
  const names = [...new Set([named].flat())].filter((name) => name !== "null");
  const name = names.length === 1 ? names[0] : undefined;
  if (SCALARS.has(name)) return SCALARS.get(name)!;
  if (name === "array" && schema.items) return { kind: "list", item: fromJsonSchema(schema.items) };
  if (name === "object" && schema.properties) {
    const members = Object.entries(schema.properties);
    return {
      kind: "struct",
      fields: members.map(([name, member]) => ({ name, type: fromJsonSchema(member) })),
    };
  }
  if (name === "object" && typeof schema.additionalProperties === "object") {
    return { kind: "map", key: STRING, value: fromJsonSchema(schema.additionalProperties) };
  }
  throw new WeftError("type", `No column type matches the schema ${preview(schema)}. ${ADVICE}`);
}
