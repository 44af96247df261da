import type { CsvWriteSettings } from "../io/formats/csv/options.ts";
import type { JsonWriteSettings } from "../io/formats/json/options.ts";
import type { FormatName, IoOptions } from "../io/mod.ts";
import { encodeNode, type Plan } from "../plan/mod.ts";
import type { DataFrame } from "./dataframe.ts";
import { fromColumns } from "./from_memory.ts";
import { run, type RunOptions } from "./results.ts";

/** The options that every writer takes. */
export interface WriteOptions extends RunOptions {
  /** The default is `"append"` for a folder, and `"overwrite"` for a file. */
  readonly mode?: "append" | "overwrite" | "error";
  /** Columns whose values name the folders, as in `year=2024/`. */
  readonly partitionBy?: string | readonly string[];
  /** Credentials, endpoints and retries for URLs. */
  readonly io?: IoOptions;
}

/** The options of `writeParquet`. */
export interface WriteParquetOptions extends WriteOptions {
  readonly compression?: string;
}

/** The options of `writeIpc`. */
export interface WriteIpcOptions extends WriteOptions {
  readonly compression?: string;
}

/** The options of `writeCsv`. */
export interface WriteCsvOptions extends WriteOptions, CsvWriteSettings {}

/** The options of `writeJson`. */
export interface WriteJsonOptions extends WriteOptions, JsonWriteSettings {}

/** Runs a plan into files, and gives their paths. */
export async function write(
  plan: Plan,
  caller: string,
  format: FormatName,
  target: string | URL,
  options: WriteOptions,
): Promise<DataFrame<{ path: string }>> {
  const { writeFiles } = await import("../io/writing/mod.ts");
  const path = await writeFiles({
    caller,
    format,
    target,
    options,
    fields: () => Promise.resolve(plan.fields),
    run: (sink) => run(encodeNode(plan, sink), caller, { signal: options.signal }),
  });
  return fromColumns({ path }, { schema: { path: String } });
}
