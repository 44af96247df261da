export { currentSignal, type FuncOptions, Series, type UdfContext } from "../../udf/mod.ts";
export { type Func, func } from "../func.ts";
