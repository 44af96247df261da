import type { CallExpr, FunctionDefinition, VectorFunction } from "../../expr/mod.ts";
import { builtin } from "../builtin.ts";
import { resolveSignature, type Signature } from "./signature.ts";

/** A scalar that kernels compute: always in one way, or in one that is chosen for each call. */
export function onKernels(
  name: string,
  members: Signature & (VectorFunction | { prepare(call: CallExpr): VectorFunction }),
): FunctionDefinition {
  return builtin(name, {
    takes: members.takes,
    resolve: (args, options) => resolveSignature(members, args, options),
    vectorized: (call) => "prepare" in members ? members.prepare(call) : members,
  });
}
