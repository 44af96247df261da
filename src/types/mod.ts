export * from "./data_type.ts";
export type { StandardSchema } from "./json_schema.ts";
export * from "./promotion.ts";
export * from "./schema.ts";
export * from "./sql_type_names.ts";
export * from "./storage.ts";
export * from "./type.ts";
export * from "./type_like.ts";
export * from "./type_name.ts";
