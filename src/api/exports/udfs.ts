export { currentSignal, type FuncOptions, type UdfContext } from "../../udf/mod.ts";
export { type Func, func } from "../func.ts";
