// The files that a query needs on each node, which travel through Ray's store under their hash.

import type { NativeRef } from "../../../ffi/extension/reference.ts";
import type { FunctionRef } from "../../expr/mod.ts";
import { toHex } from "../../host/byte_text.ts";
import { readUrl, statusOf } from "../../host/files.ts";
import { fileUrlOf } from "../../host/folders.ts";
import { splitPath } from "../../io/stores/store.ts";
import { joinBytes } from "../../support/mod.ts";
import type { UdfRef } from "../../udf/mod.ts";
import type { ObjectKey } from "../planning/stages.ts";
import type { Bridge } from "./bridge.ts";
import { bundle, moduleFileName } from "./bundle.ts";

/** A folder of files. */
interface Shipment {
  readonly digest: string;
  readonly key: ObjectKey;
}

/** All that one query's tasks need. */
export interface Cargo {
  /** The digest of the engine's folder. */
  readonly bundle: string;
  readonly shipments: Readonly<Record<string, ObjectKey>>;
  /** The function, with the path of its code among the shipped files. */
  relocate(fn: FunctionRef): FunctionRef;
}

export class Shipping {
  readonly #bridge: Bridge;
  readonly #external: readonly string[];
  readonly #nodeModules: Uint8Array;
  readonly #libraries = new Map<string, Promise<Shipment>>();
  /** It has every module so far, since engines start afresh whenever the bundle changes. */
  #bundle: { modules: readonly string[]; shipment: Promise<Shipment> } | undefined;

  constructor(bridge: Bridge, external: readonly string[], nodeModules: string | undefined) {
    this.#nodeModules = new TextEncoder().encode(nodeModules ?? "");
    this.#bridge = bridge;
    this.#external = external;
  }

  async cargoFor(functions: readonly FunctionRef[]): Promise<Cargo> {
    const udfs = functions.filter(({ source }) => source === "udf") as UdfRef[];
    const natives = functions.filter(({ source }) => source === "native") as NativeRef[];
    const { modules, shipment } = this.#bundleWith(udfs.map(({ module }) => module!));
    const engine = await shipment;
    const libraries = new Map<string, Shipment>();
    for (const { path } of natives) libraries.set(path, await this.#library(path));
    return {
      bundle: engine.digest,
      shipments: Object.fromEntries([engine, ...libraries.values()].map((s) => [s.digest, s.key])),
      relocate(fn) {
        if (fn.source === "udf") {
          const file = moduleFileName(modules.indexOf((fn as UdfRef).module!));
          return { ...fn, module: `${engine.digest}/${file}` };
        }
        const { path } = fn as NativeRef;
        const shipped = `${libraries.get(path)!.digest}/${splitPath(path)[1]}`;
        return { ...fn, path: shipped, loaded: undefined };
      },
    };
  }

  #bundleWith(
    wanted: readonly string[],
  ): { modules: readonly string[]; shipment: Promise<Shipment> } {
    const before = this.#bundle;
    const modules = [...new Set([...before?.modules ?? [], ...wanted])];
    if (before?.modules.length === modules.length) return before;
    const shipment = bundle(modules, this.#external).then((files) =>
      this.#ship(files.set("node_modules.link", this.#nodeModules))
    );
    // A module that cannot be bundled must not spoil later queries.
    shipment.catch(() => this.#bundle = before);
    return this.#bundle = { modules, shipment };
  }

  #library(path: string): Promise<Shipment> {
    const state = `${statusOf(path)?.version} ${path}`;
    if (!this.#libraries.has(state)) {
      const ship = (bytes: Uint8Array) => this.#ship(new Map([[splitPath(path)[1], bytes]]));
      this.#libraries.set(state, readUrl(fileUrlOf(path)).then(ship));
    }
    return this.#libraries.get(state)!;
  }

  async #ship(contents: ReadonlyMap<string, Uint8Array>): Promise<Shipment> {
    let end = 0;
    const files = [...contents].map(([name, { length }]) => [name, end, end += length]);
    const listing = new TextEncoder().encode(JSON.stringify(files));
    const payload = joinBytes([...contents.values(), listing]);
    const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", payload));
    const { id, answer } = this.#bridge.send("ship", { files }, payload);
    await answer;
    return { digest: toHex(hash), key: [id, 0] };
  }
}
