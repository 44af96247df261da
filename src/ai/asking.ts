import { cls, type Expression, type TypeLike, type UdfOptions } from "../../mod.ts";
import { onInputs, type Wanted } from "./inputs.ts";
import { checkAbility, type ModelOptions, type ProviderModel } from "./options.ts";
import { Asker, type Question } from "./provider.ts";

/** Puts each row to a provider's language model, as one message of these parts. */
export function askProvider(
  parts: readonly Expression[],
  wanted: Wanted,
  question: Question & { readonly returns: TypeLike },
  options: ModelOptions,
  calls: Omit<UdfOptions, "returns">,
): never {
  const [name, model] = [calls.name!, options.model as ProviderModel];
  checkAbility(name, model, "language");
  const methods = { ask: { name, returns: question.returns as never } };
  const { ask } = cls(Asker, { ...calls, methods })(model, options, question);
  return onInputs(
    `${name}()`,
    parts,
    wanted,
    (given, types) =>
      ask(...given.map((part, i) => types[i].kind === "image" ? part.image.encode("png") : part)),
  );
}
