export { type NativeFunction, nativeFunction, type NativeSignature } from "../extensions.ts";
export {
  type ArrowStream,
  type ArrowStreamSource,
  fromArrowStream,
  toArrowStream,
} from "../extensions_streams.ts";
// For wrappers whose signatures are written by hand.
export type { Operand, Typed } from "../static_types.ts";
