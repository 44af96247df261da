import type { FileFormat } from "../../file_format.ts";
import { inspect, type IpcLayout, type IpcPiece, read, splits } from "./reader.ts";

/** Arrow IPC: files, also known as Feather version 2, and streams. */
export const format: FileFormat<IpcLayout, IpcPiece> = {
  extensions: [".arrow", ".arrows", ".feather", ".ipc", ".arrow_file", ".stream"],
  readOptions: [],
  inspect,
  splits,
  read,
  loadWriter: async () => (await import("./writer.ts")).writer,
};
