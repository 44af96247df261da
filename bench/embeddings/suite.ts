// embedText against @huggingface/transformers called directly, on all-MiniLM-L6-v2. Each run
// loads the model, as each query does.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { col, fromColumns } from "../../mod.ts";
import { embedText } from "../../src/ai/mod.ts";
import { importOptional } from "../../src/support/optional_packages.ts";
import { type JsEngine, ROOT, type Suite } from "../harness/suite.ts";

interface Library {
  pipeline(task: string, model: string, options: object): Promise<{
    (texts: string[], options: object): Promise<{ data: Float32Array }>;
    dispose(): Promise<void>;
  }>;
}

const [TITLES, DIMENSIONS] = [800, 384];

function titles(): string[] {
  const path = join(
    ROOT,
    "node_modules",
    "vega-datasets",
    "data",
    "movies.json",
  );
  const films: { Title: unknown }[] = JSON.parse(readFileSync(path, "utf8"));
  return films.slice(0, TITLES).map(({ Title }) => String(Title));
}

/** It depends on each vector being in its own row. */
function checksum(vectors: ArrayLike<number>[]): number {
  return vectors.reduce(
    (sum, vector, row) => sum + Math.abs(vector[row % DIMENSIONS]),
    0,
  );
}

/** The library at its best: all the texts sorted by length, so that little is padded. */
function direct(batchSize: number): JsEngine {
  return {
    runtimes: ["deno", "bun"],
    async open() {
      const { pipeline } = await importOptional<Library>(
        "@huggingface/transformers",
        "This suite",
      );
      const texts = titles();
      const run = async (): Promise<Float32Array[]> => {
        const model = "Xenova/all-MiniLM-L6-v2";
        const extract = await pipeline("feature-extraction", model, {
          dtype: "fp32",
        });
        const order = [...texts.keys()].sort((a, b) => texts[a].length - texts[b].length);
        const vectors = new Array<Float32Array>(texts.length);
        for (let start = 0; start < order.length; start += batchSize) {
          const rows = order.slice(start, start + batchSize);
          const options = { pooling: "mean", normalize: true };
          const { data } = await extract(
            rows.map((row) => texts[row]),
            options,
          );
          rows.forEach((row, i) =>
            vectors[row] = data.subarray(i * DIMENSIONS, (i + 1) * DIMENSIONS)
          );
        }
        await extract.dispose();
        return vectors;
      };
      return { run, answer: checksum };
    },
  };
}

const suite: Suite = {
  cases: ["film-titles"],
  runs: 2,
  engines: {
    "weft": {
      open() {
        const query = fromColumns({ text: titles() }).select(
          embedText(col("text")),
        );
        return {
          run: async () => (await query.toColumns()).text,
          answer: checksum,
        };
      },
    },
    "library-32": direct(32),
    "library-128": direct(128),
  },
};

export default suite;
