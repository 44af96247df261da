import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Compiles haversine.c, and gives the library's path. */
export function buildExtension(): string {
  const library = here(`build/libhaversine.${process.platform === "darwin" ? "dylib" : "so"}`);
  mkdirSync(here("build"), { recursive: true });
  const flags = ["-O2", "-shared", "-fPIC", "-I", here("../../ffi/include")];
  execFileSync("cc", [...flags, here("haversine.c"), "-o", library, "-lm"], { stdio: "inherit" });
  return library;
}
