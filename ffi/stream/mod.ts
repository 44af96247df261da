// The Arrow C stream interface, in both directions.
export * from "./export_stream.ts";
export * from "./received_stream.ts";
export { libc as checkNativeAccess } from "../system.ts";
