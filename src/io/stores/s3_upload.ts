import { WeftError } from "../../support/mod.ts";
import { type S3Answer, S3Client, type S3Request, xmlValues } from "./s3_client.ts";
import type { Draft } from "./store.ts";

/** Some services want every part but the last to have the same size. */
const PART_BYTES = 8 << 20;
const MAX_PARTS = 10_000;
const PARTS_AT_ONCE = 3;
const PRECONDITION_FAILED = 412;

export interface FinishedUpload {
  readonly uploadId: string;
  readonly tags: readonly string[];
}

/** A multipart upload, which S3 shows to nobody until it is completed. */
export class S3Draft implements Draft {
  heldBytes = 0;
  readonly #held: Uint8Array[] = [];
  #uploadId: string | null = null;
  /** Each part's entity tag. */
  readonly #parts: Promise<string>[] = [];

  /** With `publishedAtOnce`, a file of less than one part is sent in a single request. */
  constructor(
    readonly client: S3Client,
    readonly path: string,
    readonly publishedAtOnce: boolean,
  ) {}

  static adopt(client: S3Client, path: string, { uploadId, tags }: FinishedUpload): S3Draft {
    const draft = new S3Draft(client, path, false);
    draft.#uploadId = uploadId;
    draft.#parts.push(...tags.map((tag) => Promise.resolve(tag)));
    return draft;
  }

  async handOver(): Promise<FinishedUpload> {
    return { uploadId: this.#uploadId!, tags: await Promise.all(this.#parts) };
  }

  async write(parts: readonly Uint8Array[]): Promise<void> {
    for (const part of parts) {
      this.#held.push(new Uint8Array(part));
      this.heldBytes += part.length;
    }
    while (this.heldBytes >= PART_BYTES) await this.#sendPart(PART_BYTES);
  }

  async finish(): Promise<void> {
    const needsPart = this.#uploadId === null ? !this.publishedAtOnce : this.heldBytes > 0;
    if (needsPart) await this.#sendPart(this.heldBytes);
    await Promise.all(this.#parts);
  }

  async publish(replace: boolean): Promise<boolean> {
    const condition = replace
      ? {}
      : { headers: { "if-none-match": "*" }, accepts: [PRECONDITION_FAILED] };
    const { status } = await this.#call({ ...await this.#lastRequest(), ...condition });
    if (status === PRECONDITION_FAILED) return false;
    this.#uploadId = null;
    return true;
  }

  async discard(): Promise<void> {
    await Promise.allSettled(this.#parts);
    if (this.#uploadId === null) return;
    // Without the query's signal, which may be the very reason for giving up.
    const cleaner = new S3Client({ ...this.client.io, retries: 1 });
    const request = { method: "DELETE", query: { uploadId: this.#uploadId } };
    await Promise.allSettled([cleaner.call(`write ${this.path}`, this.path, request)]);
  }

  async #lastRequest(): Promise<S3Request> {
    if (this.#uploadId === null) return { method: "PUT", body: this.#take(this.heldBytes) };
    const parts = (await Promise.all(this.#parts)).map((tag, i) => {
      const text = tag.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
      return `<Part><PartNumber>${i + 1}</PartNumber><ETag>${text}</ETag></Part>`;
    });
    const xml = `<CompleteMultipartUpload>${parts.join("")}</CompleteMultipartUpload>`;
    const body = new TextEncoder().encode(xml);
    // S3 sends 200 at once, and blanks while it joins the parts: only the result means success.
    const expects = "CompleteMultipartUploadResult";
    return { method: "POST", query: { uploadId: this.#uploadId }, body, expects };
  }

  async #sendPart(sizeBytes: number): Promise<void> {
    if (this.#parts.length === MAX_PARTS) {
      const fault = "would be over 78 GiB, the most for one S3 object. Write to a folder instead.";
      throw new WeftError("limit", `${this.path} ${fault}`);
    }
    this.#uploadId ??= this.#given(
      xmlValues((await this.#call({ method: "POST", query: { uploads: "" } })).xml, "UploadId")[0],
    );
    await this.#parts.at(-PARTS_AT_ONCE);
    const query = { partNumber: String(this.#parts.length + 1), uploadId: this.#uploadId };
    const sent = this.#call({ method: "PUT", query, body: this.#take(sizeBytes) })
      .then(({ headers }) => this.#given(headers.get("etag")));
    // Its failure is reported when a later part or `finish` waits for it.
    sent.catch(() => {});
    this.#parts.push(sent);
  }

  #take(sizeBytes: number): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(sizeBytes);
    for (let done = 0; done < sizeBytes;) {
      const part = this.#held.shift()!;
      const used = Math.min(part.length, sizeBytes - done);
      bytes.set(part.subarray(0, used), done);
      if (used < part.length) this.#held.unshift(part.subarray(used));
      done += used;
    }
    this.heldBytes -= sizeBytes;
    return bytes;
  }

  #call(request: S3Request): Promise<S3Answer> {
    return this.client.call(`write ${this.path}`, this.path, request);
  }

  #given(value: string | null | undefined): string {
    if (value) return value;
    throw new WeftError(
      "io",
      `Cannot write ${this.path}: the answer is not S3's. Check the endpoint.`,
    );
  }
}
