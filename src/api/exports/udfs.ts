export {
  addToCounter,
  type CallOptions,
  currentGpus,
  currentSignal,
  type FuncOptions,
  PermanentError,
  type PlacementOptions,
  type ResultOptions,
  RetryAfter,
  Series,
  type UdfContext,
  type UdfOptions,
} from "../../udf/mod.ts";
export { type Udf, udf } from "../batch_udf.ts";
export { byType } from "../by_type.ts";
export { cls, type ClsOptions, type MethodOptions } from "../cls.ts";
export { func } from "../func.ts";
export { type Udaf, udaf, type UdafOptions, type UdafSteps } from "../udaf.ts";
export type { Func } from "../udf_types.ts";
