import { type UdfOptions, WeftError } from "../../mod.ts";
import { checkOptionNames } from "../support/mod.ts";

/** A model from a provider of the AI SDK, such as `openai("gpt-5-mini")`. */
export interface ProviderModel {
  /** The provider's name, which errors show. */
  readonly provider: string;
  /** The model's name at the provider. */
  readonly modelId: string;
}

/** A provider's model, or one to run here: its name on the Hugging Face Hub, or its folder. */
export type Model = ProviderModel | string;

/** What every function of a model takes. */
export interface ModelOptions extends
  Pick<
    UdfOptions,
    "concurrency" | "instances" | "retries" | "timeoutMs" | "rateLimit" | "onError" | "gpus"
  > {
  /** The model to use. */
  model?: Model;
  /** For a local model: the options of `pipeline()`, such as `dtype`, `device` and `cache_dir`. */
  local?: Readonly<Record<string, unknown>>;
  /** For a provider's model: the AI SDK's option of this name. */
  providerOptions?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
}

const CALL_OPTIONS = [
  "concurrency",
  "instances",
  "retries",
  "timeoutMs",
  "rateLimit",
  "onError",
  "gpus",
] as const;

const PROVIDER_DEFAULTS = { concurrency: 8, retries: 3, timeoutMs: 120_000 };

/** Checks a function's options, and gives those that say how its calls are made. */
export function callOptions(
  name: string,
  model: Model | undefined,
  options: ModelOptions,
  ownNames: readonly string[],
): Omit<UdfOptions, "returns"> {
  const isLocal = typeof model === "string";
  if (!isLocal && typeof model?.modelId !== "string") {
    // What was given is not shown, since it may be a provider's settings with their key.
    throw new WeftError(
      "type",
      `${name}() needs a model: one from an AI SDK provider, such as openai("gpt-5-mini"), ` +
        "or the name or folder of a local one.",
    );
  }
  const known = [...CALL_OPTIONS, "model", isLocal ? "local" : "providerOptions", ...ownNames];
  checkOptionNames(`${name}() with a ${isLocal ? "local" : "provider's"} model`, options, known);
  const given = CALL_OPTIONS.filter((option) => options[option] !== undefined)
    .map((option) => [option, options[option]]);
  const defaults = isLocal ? { concurrency: options.instances ?? 1 } : PROVIDER_DEFAULTS;
  return { name, ...defaults, ...Object.fromEntries(given) };
}

/** Refuses a provider's model of the wrong kind. */
export function checkAbility(
  name: string,
  model: ProviderModel,
  kind: "embedding" | "language",
): void {
  if ((kind === "embedding" ? "doEmbed" : "doGenerate") in model) return;
  const example = kind === "embedding" ? "provider.embedding(id)" : "provider(id)";
  const problem = `${name}() needs a provider's ${kind} model, which ${model.modelId} is not`;
  throw new WeftError("type", `${problem}. Make one with ${example}.`);
}
