// Models that run in this process, through @huggingface/transformers.

import { currentSignal, type ImageValue, type Series, udf, type UdfOptions } from "../../mod.ts";
import { importOptional } from "../support/optional_packages.ts";
import { type Pass, type Pipeline, runPass } from "./local_passes.ts";

/** The parts of the package that are used here. Its own types are there only where it is installed. */
interface Transformers {
  pipeline(task: string, model: string, options: object): Promise<Pipeline>;
  RawImage: new (data: ImageValue["data"], width: number, height: number, channels: 3) => object;
}

/** What one function does with a local model. It is plain data, so it can go to a cluster. */
export interface LocalTask {
  /** The library's name for it. Of several, the first that the model supports is taken. */
  readonly tasks: readonly string[];
  readonly model: string;
  readonly options: object | undefined;
  /** The most rows in one pass through the model. */
  readonly passSize: number;
  readonly pass: Pass;
}

export class LocalModel {
  readonly #task: LocalTask;
  #library!: Transformers;
  #loaded: { pipeline: Pipeline; task: string } | undefined;

  constructor(task: LocalTask) {
    this.#task = task;
  }

  async init(): Promise<void> {
    const { tasks, model, options } = this.#task;
    this.#library = await importOptional("@huggingface/transformers", "A local model");
    for (const task of tasks) {
      try {
        const pipeline = await this.#library.pipeline(task, model, { dtype: "fp32", ...options });
        this.#loaded = { pipeline, task };
        return;
      } catch (error) {
        if (task === tasks.at(-1) || !/Unsupported model type/.test(String(error))) throw error;
      }
    }
  }

  /** Texts of like length share a pass, since each is padded to the longest of them. */
  async call(column: Series<string | ImageValue>): Promise<unknown[]> {
    const [{ passSize, pass }, loaded] = [this.#task, this.#loaded!];
    const values = column.toArray();
    const order = [...values.keys()];
    if (column.dtype.kind === "string") {
      order.sort((a, b) => (values[a] as string).length - (values[b] as string).length);
    }
    const results = new Array<unknown>(values.length);
    for (let start = 0; start < order.length; start += passSize) {
      currentSignal().throwIfAborted();
      const rows = order.slice(start, start + passSize);
      const outputs = await runPass(pass, loaded, rows.map((row) => this.#toInput(values[row])));
      rows.forEach((row, i) => results[row] = outputs[i]);
    }
    return results;
  }

  async close(): Promise<void> {
    await this.#loaded?.pipeline.dispose();
  }

  #toInput(value: string | ImageValue): unknown {
    if (typeof value === "string") return value;
    const { data, width, height } = value;
    return new this.#library.RawImage(data, width, height, 3);
  }
}

/** A function of one column. Each instance loads the model once, and frees it with the query. */
export function localFunction(task: LocalTask, options: UdfOptions): (input: never) => unknown {
  return udf(LocalModel, options as UdfOptions<never> & { onError?: "raise"; unnest?: false })
    .withInitArgs(task);
}
