// The static types of URLs, images and models. The compiler is the test.
import { z } from "zod";
import { fromColumns, type ImageValue } from "../../mod.ts";
import { classifyText, embedText, prompt } from "../../src/ai/mod.ts";

const model = { provider: "some", modelId: "model" };
const frame = fromColumns({ url: ["a"], n: [1] });

export const rows: {
  image: ImageValue;
  width: number | null;
  vector: Float32Array | number[] | null;
  mood: "glad" | "sad" | null;
  text: string | null;
  facts: { n: number } | null;
}[] = await frame.withColumns((c) => ({
  image: c.url.url.download().image.decode().image.resize(2, 2),
  width: c.url.url.download({ onError: "null" }).image.decode().image.width(),
  vector: embedText(c.url),
  mood: classifyText(c.url, { labels: ["glad", "sad"] }),
  text: prompt(c.url, { model }),
  facts: prompt(["Count:", c.url], { model, schema: z.object({ n: z.number() }) }),
})).toRows();

// @ts-expect-error A number is no URL.
frame.select((c) => c.n.url.download());
// @ts-expect-error Text is no image.
frame.select((c) => c.url.image.width());
// @ts-expect-error A number is no text.
frame.select((c) => embedText(c.n));
