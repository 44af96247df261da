export { type NativeFunction, nativeFunction, type NativeSignature } from "../extensions.ts";
export {
  type ArrowStream,
  type ArrowStreamSource,
  fromArrowStream,
  toArrowStream,
} from "../extensions_streams.ts";
