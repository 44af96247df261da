// One pass of some rows through a local model, for each kind of function.

export interface Pipeline {
  <Output>(inputs: unknown, ...options: unknown[]): Promise<Output>;
  readonly tokenizer?: { readonly chat_template?: unknown };
  dispose(): Promise<void>;
}

export type Pass =
  | { readonly kind: "embed"; readonly options?: object }
  | { readonly kind: "classify"; readonly labels: readonly string[] | undefined }
  | Generation;

interface Generation {
  readonly kind: "generate";
  readonly system?: string;
  readonly temperature?: number;
  readonly maxOutputTokens?: number;
}

interface Tensor {
  readonly data: Float32Array;
  readonly dims: readonly number[];
}

/** A pipeline's answer for one row, with the best label first. */
type Ranking = { label: string } | { label: string }[] | { labels: string[] };

const LOCAL_MAX_TOKENS = 256;

/** Gives a result for each input. `task` is the library's name for what the pipeline does. */
export async function runPass(
  pass: Pass,
  { pipeline, task }: { pipeline: Pipeline; task: string },
  inputs: unknown[],
): Promise<unknown[]> {
  switch (pass.kind) {
    case "embed":
      return vectorsOf(await pipeline(inputs, pass.options));
    case "classify":
      return (await pipeline<Ranking[]>(inputs, pass.labels ?? { top_k: 1 })).map(bestOf);
    case "generate":
      return [await answer(pipeline, inputs[0] as string, task, pass)];
  }
}

/** A vector for each row: all it has, its first token's, or the mean of each of its feature maps. */
function vectorsOf({ data, dims }: Tensor): Float32Array[] {
  const stride = data.length / dims[0];
  return Array.from({ length: dims[0] }, (_, row) => {
    const all = data.subarray(row * stride, (row + 1) * stride);
    if (dims.length < 4) return all.subarray(0, dims.at(-1));
    const area = stride / dims[1];
    return new Float32Array(dims[1]).map((_, map) =>
      all.subarray(map * area, (map + 1) * area).reduce((sum, value) => sum + value, 0) / area
    );
  });
}

function bestOf(ranking: Ranking): string {
  if (Array.isArray(ranking)) return ranking[0].label;
  return "labels" in ranking ? ranking.labels[0] : ranking.label;
}

async function answer(
  generate: Pipeline,
  text: string,
  task: string,
  { system, temperature = 0, maxOutputTokens = LOCAL_MAX_TOKENS }: Generation,
): Promise<string> {
  const messages = [
    ...system === undefined ? [] : [{ role: "system", content: system }],
    { role: "user", content: text },
  ];
  const isCausal = task === "text-generation";
  const isChat = isCausal && generate.tokenizer?.chat_template;
  const [{ generated_text: reply }] = await generate<
    { generated_text: string | { content: string }[] }[]
  >(isChat ? messages : messages.map(({ content }) => content).join("\n"), {
    max_new_tokens: maxOutputTokens,
    do_sample: temperature > 0,
    ...temperature > 0 && { temperature },
    ...isCausal && { return_full_text: false },
  });
  return typeof reply === "string" ? reply : reply.at(-1)!.content;
}
