// Built-in modules that a query in memory never needs. Loading them takes some 15 ms.

import process from "node:process";

function onFirstUse<Module extends object>(name: string): Module {
  let loaded: object | undefined;
  return new Proxy({} as Module, {
    get: (_, key) => Reflect.get(loaded ??= process.getBuiltinModule(name)!, key),
  });
}

export const fs: typeof import("node:fs") = onFirstUse("node:fs");
export const zlib: typeof import("node:zlib") = onFirstUse("node:zlib");
