import fs from "node:fs";
import os from "node:os";
import process from "node:process";
import { attempt, errorCode, MAX_CALL_BYTES } from "./files.ts";

// In each function, `label` is the name by which the user knows the target.

function withFile(path: string, flags: string, use: (descriptor: number) => void): void {
  const descriptor = fs.openSync(path, flags);
  try {
    use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Adds bytes to a file, or makes it. It is not kept open, so any number can be under way. */
export function appendToFile(path: string, parts: readonly Uint8Array[], label: string): void {
  attempt("write", label, () =>
    withFile(path, "a", (descriptor) => {
      for (const part of parts) {
        for (let done = 0; done < part.length;) {
          done += fs.writeSync(
            descriptor,
            part,
            done,
            Math.min(part.length - done, MAX_CALL_BYTES),
          );
        }
      }
    }));
}

/** Waits until a file is on the disk, so that a power cut after its renaming cannot empty it. */
export function syncFile(path: string, label: string): void {
  attempt("write", label, () => withFile(path, "r+", fs.fsyncSync));
}

/** Waits until a folder's entries are on the disk, on the systems that can tell. */
export function syncFolder(path: string): void {
  try {
    withFile(path, "r", fs.fsyncSync);
  } catch {
    // Windows cannot open a folder, and some file systems refuse to sync one.
  }
}

/** Makes a folder and those above it. */
export function makeFolder(path: string, label: string): void {
  attempt("write", label, () => fs.mkdirSync(path, { recursive: true }));
}

/** Gives `to` the permissions of `from`, if that exists. */
export function copyPermissions(from: string, to: string, label: string): void {
  attempt("write", label, () => {
    const old = fs.statSync(from, { throwIfNoEntry: false });
    if (old) fs.chmodSync(to, old.mode & 0o777);
  });
}

/** Renames in one step. Without `replace`, it gives false if the name is taken. */
export function moveFile(from: string, to: string, replace: boolean, label: string): boolean {
  return attempt("write", label, () => {
    if (!replace) {
      try {
        fs.linkSync(from, to);
        fs.unlinkSync(from);
        return true;
      } catch (error) {
        // Where there are no hard links, a look just before the renaming has to do.
        if (errorCode(error) === "EEXIST" || fs.existsSync(to)) return false;
      }
    }
    fs.renameSync(from, to);
    return true;
  });
}

export function removeFile(path: string, label: string): void {
  attempt("write", label, () => fs.rmSync(path, { force: true }));
}

/** Whether the folder was empty and is now gone. */
export function removeEmptyFolder(path: string): boolean {
  try {
    fs.rmdirSync(path);
    return true;
  } catch {
    return false;
  }
}

let temporaryFolder: string | undefined;

/** A fresh path in a private folder that is removed when the process exits. */
export function temporaryPath(): string {
  temporaryFolder ??= attempt("write", "a temporary file", () => {
    const folder = fs.mkdtempSync(`${os.tmpdir()}/weft-`);
    process.on("exit", () => fs.rmSync(folder, { recursive: true, force: true }));
    return folder;
  });
  return `${temporaryFolder}/${crypto.randomUUID()}`;
}
