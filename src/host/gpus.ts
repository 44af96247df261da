import process from "node:process";
import { fs } from "./builtins.ts";

/** The GPUs that this process may use, as CUDA names them. */
export function visibleGpus(): string[] {
  const listed = process.env.CUDA_VISIBLE_DEVICES?.split(",").map((id) => id.trim());
  if (listed) return listed.filter((id) => id !== "" && id !== "-1");
  try {
    return fs.readdirSync("/dev").filter((name) => /^nvidia\d+$/.test(name)).map((_, i) =>
      String(i)
    );
  } catch {
    return [];
  }
}

/** Hides all other GPUs from the libraries that this process loads from now on. */
export function restrictGpus(ids: readonly string[]): void {
  process.env.CUDA_VISIBLE_DEVICES = ids.join(",");
}
