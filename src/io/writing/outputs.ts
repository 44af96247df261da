import type { Chunk, Framer } from "../file_format.ts";
import type { Draft } from "../stores/store.ts";

/** In a folder, a file ends once it has passed this size. */
const FILE_BYTES = 512 << 20;
/** Uploads hold their unsent bytes in memory. Past this, the fullest file is ended early. */
const HELD_BYTES = 128 << 20;

export interface Output {
  /** Its path below the target folder. */
  readonly relative: string;
  readonly draft: Draft;
}

interface OpenOutput extends Output {
  readonly framer: Framer;
  sizeBytes: number;
}

export interface OutputMaker {
  /** Whether a partition may have more than one file. */
  readonly rolls: boolean;
  create(folder: string, number: number): Promise<Output>;
  framer(): Promise<Framer> | Framer;
}

/** The files of one write, which all stay drafts. */
export class Outputs {
  readonly all: Output[] = [];
  readonly #open = new Map<string, OpenOutput>();
  #heldBytes = 0;

  constructor(readonly maker: OutputMaker) {}

  /** The file that a partition's bytes now go to. */
  async open(folder: string): Promise<OpenOutput> {
    const existing = this.#open.get(folder);
    if (existing) return existing;
    const framer = await this.maker.framer();
    const output = { ...await this.maker.create(folder, this.all.length), framer, sizeBytes: 0 };
    this.all.push({ relative: output.relative, draft: output.draft });
    this.#open.set(folder, output);
    await this.#write(output, [framer.header()]);
    return output;
  }

  async add(folder: string, chunk: Chunk): Promise<void> {
    const output = await this.open(folder);
    await this.#write(output, output.framer.frame(chunk));
    if (!this.maker.rolls) return;
    if (output.sizeBytes >= FILE_BYTES) await this.#end(folder);
    if (this.#heldBytes < HELD_BYTES) return;
    const [fullest] = [...this.#open]
      .reduce((a, b) => a[1].draft.heldBytes >= b[1].draft.heldBytes ? a : b);
    await this.#end(fullest);
  }

  async finish(): Promise<void> {
    for (const folder of [...this.#open.keys()]) await this.#end(folder);
  }

  /** Latest first, so that each folder is empty by the turn of the draft that made it. */
  async discard(): Promise<void> {
    for (const { draft } of this.all.toReversed()) await draft.discard();
  }

  async #write(output: OpenOutput, parts: Uint8Array[]): Promise<void> {
    this.#heldBytes -= output.draft.heldBytes;
    await output.draft.write(parts);
    this.#heldBytes += output.draft.heldBytes;
    for (const part of parts) output.sizeBytes += part.length;
  }

  async #end(folder: string): Promise<void> {
    const output = this.#open.get(folder)!;
    this.#open.delete(folder);
    await this.#write(output, [output.framer.footer()]);
    this.#heldBytes -= output.draft.heldBytes;
    await output.draft.finish();
  }
}
