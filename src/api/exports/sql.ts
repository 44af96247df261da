export { sql, sqlExpr } from "../sql.ts";
export type { SqlExprOptions, SqlOptions } from "../sql_call.ts";
