import process from "node:process";
import { WeftError } from "../../src/support/mod.ts";
import type { Adapter } from "./adapter.ts";
import { bunAdapter } from "./bun.ts";
import { denoAdapter } from "./deno.ts";

export * from "./adapter.ts";

let picked: Adapter | undefined;

/** This runtime's adapter. Nothing touches FFI until one of its methods is called. */
export function adapter(): Adapter {
  return picked ??= pick();
}

function pick(): Adapter {
  const { platform, arch, versions } = process;
  if (!["linux", "darwin"].includes(platform) || !["x64", "arm64"].includes(arch)) {
    throw new WeftError(
      "extension",
      `Native code runs on Linux and macOS, on x64 and arm64, not on ${platform} ${arch}.` +
        (platform === "win32" ? " Use WSL." : ""),
    );
  }
  if (versions.bun) return bunAdapter();
  if (versions.deno) return denoAdapter();
  throw new WeftError("extension", "Native code needs Deno or Bun. Run with one of them.");
}
