// The code of src/io is loaded on the first read or write.
export type { IoOptions, S3Options } from "../../io/mod.ts";
export * from "../io_readers.ts";
export * from "../io_sources.ts";
export type {
  Sink,
  WriteCsvOptions,
  WriteIpcOptions,
  WriteJsonOptions,
  WriteOptions,
  WriteParquetOptions,
} from "../io_writers.ts";
