import { DataType, type TypeLike, WeftError } from "../../mod.ts";
import type { Sdk } from "./provider.ts";

const isInteger = ({ kind }: DataType): boolean => /^(u?int\d+|bigint)$/.test(kind);
const isFloat = ({ kind }: DataType): boolean => kind.startsWith("float");

/** What tells a model to answer with a struct of this type. A validation schema also checks it. */
export function answerFormat(schema: TypeLike): (sdk: Sdk) => object {
  const type = DataType.from(schema);
  if (type.kind !== "struct") {
    throw new WeftError(
      "type",
      `The schema of a prompt must describe an object, not ${type}. ` +
        "Wrap it, as in { answer: Number }.",
    );
  }
  if ("~standard" in Object(schema)) return ({ Output }) => Output.object({ schema });
  const json = toJsonSchema(type);
  return ({ Output, jsonSchema }) => Output.object({ schema: jsonSchema(json, { validate }) });

  function validate(value: unknown): object {
    return fits(value, type)
      ? { success: true, value }
      : { success: false, error: new Error(`It is no ${type}.`) };
  }
}

function toJsonSchema(type: DataType): object {
  if (isInteger(type)) return { type: "integer" };
  if (isFloat(type)) return { type: "number" };
  switch (type.kind) {
    case "string":
      return { type: "string" };
    case "bool":
      return { type: "boolean" };
    case "list":
      return { type: "array", items: toJsonSchema(type.item!) };
    case "struct":
      return {
        type: "object",
        properties: Object.fromEntries(type.fields!.map((f) => [f.name, toJsonSchema(f.dtype)])),
        required: type.fields!.map(({ name }) => name),
        additionalProperties: false,
      };
    default:
      throw new WeftError(
        "type",
        `A model answers in JSON, which has no ${type}. Ask for a String, and cast it.`,
      );
  }
}

/** A column would take a missing member for null, which would hide a malformed answer. */
function fits(value: unknown, type: DataType): boolean {
  if (type.kind === "list") {
    return Array.isArray(value) && value.every((item) => fits(item, type.item!));
  }
  if (type.kind === "struct") {
    const members = Object(value);
    return Object.keys(members).length === type.fields!.length &&
      type.fields!.every((field) => fits(members[field.name], field.dtype));
  }
  if (isInteger(type)) return Number.isInteger(value);
  if (isFloat(type)) return typeof value === "number";
  return type.kind === "bool" ? typeof value === "boolean" : typeof value === "string";
}
