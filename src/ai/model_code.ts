// The code behind the model functions, where a cluster's engines find it.

export { LocalModel } from "./local.ts";
export { Asker, Embedder } from "./provider.ts";
