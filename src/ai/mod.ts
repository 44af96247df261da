/**
 * Models as functions of columns: embeddings, classification and prompts. A model is an object
 * from an AI SDK provider, or the name or folder of one that `@huggingface/transformers` runs here.
 *
 * ```ts
 * df.withColumn("vector", embedText(col("text")));
 * ```
 *
 * @module
 */

export { classifyImage, type ClassifyOptions, classifyText } from "./classify.ts";
export { embedImage, type EmbedOptions, embedText, type EmbedTextOptions } from "./embed.ts";
export type { Model, ModelOptions, ProviderModel } from "./options.ts";
export { prompt, type PromptOptions, type PromptPart } from "./prompt.ts";
