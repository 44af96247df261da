import { AwsV4Signer } from "aws4fetch";
import { toBase64 } from "../../host/byte_text.ts";
import { md5 } from "../../host/digests.ts";
import { WeftError } from "../../support/mod.ts";
import type { IoOptions } from "./options.ts";
import { type Exchange, type Reply, type Send, Transient, withRetries } from "./requests.ts";
import { s3Refusal } from "./s3_errors.ts";
import { isRegion } from "./s3_settings.ts";

const MAX_XML_LENGTH = 16 << 20;
const ENTITIES = new Map([["lt", "<"], ["gt", ">"], ["amp", "&"], ["quot", '"'], ["apos", "'"]]);

/** The regions that buckets have named as their own, by endpoint and bucket. */
const regions = new Map<string, string>();

export interface S3Request {
  readonly method?: string;
  readonly query?: Record<string, string>;
  readonly headers?: Record<string, string>;
  readonly body?: Uint8Array<ArrayBuffer>;
  /** Statuses besides success that the caller handles. */
  readonly accepts?: readonly number[];
  /** Whether an answer says that the request succeeded. A status of success without that is retried. */
  readonly succeeded?: (answer: S3Answer) => boolean;
  /** Hears of each attempt that may have taken effect without saying so. */
  readonly onDoubt?: () => void;
}

export interface S3Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly xml: string;
}

export function parseS3Path(path: string): { bucket: string; key: string } {
  const [, bucket, key = ""] = /^s3:\/\/([\w][\w.-]*)(?:\/(.*))?$/s.exec(path) ?? [];
  if (!bucket) {
    throw new WeftError("io", "An S3 URL must be s3://bucket/key. Credentials go in io.s3.");
  }
  return { bucket, key };
}

/** Signs and sends the requests of one read or write. `io.s3` is complete. */
export class S3Client {
  readonly #signingKeys = new Map<string, ArrayBuffer>();

  constructor(readonly io: IoOptions, readonly signal?: AbortSignal) {}

  exchange(action: string): Exchange {
    return { action, io: this.io, signal: this.signal };
  }

  /** A request whose answer is small, with retries. */
  call(action: string, path: string, request: S3Request): Promise<S3Answer> {
    // Buckets with Object Lock refuse an upload without a checksum.
    const digest = request.method === "PUT" && { "content-md5": toBase64(md5(request.body!)) };
    const sent = { ...request, headers: { ...request.headers, ...digest } };
    return withRetries(this.exchange(action), async (send) => {
      try {
        const reply = await this.send(send, action, path, sent);
        const answer = { status: reply.status, headers: reply.headers, xml: await readText(reply) };
        if (answer.status >= 300) return answer;
        // Completing an upload can fail after its status has been sent.
        if (/<Error[\s>]/.test(answer.xml)) throw this.#refusal(action, answer.status, answer.xml);
        if (request.succeeded?.(answer) ?? true) return answer;
        throw new Transient("the server's answer is cut short, or is not S3's");
      } catch (error) {
        if (!(error instanceof WeftError)) request.onDoubt?.();
        throw error;
      }
    });
  }

  /** One request. It follows no redirect, but does move to the region that a bucket names. */
  async send(send: Send, action: string, path: string, request: S3Request): Promise<Reply> {
    const { bucket, key } = parseS3Path(path);
    const { method = "GET", query = {}, body, accepts = [] } = request;
    // Front ends rewrite this header, so a signature must not cover it.
    const { "accept-encoding": encoding, ...own } = request.headers ?? {};
    const { endpoint, accessKeyId, secretAccessKey, sessionToken } = this.io.s3!;
    const place = `${endpoint} ${bucket}`;
    for (let moved = false;; moved = true) {
      const region = regions.get(place) ?? this.io.s3!.region!;
      const url = objectUrl(endpoint, region, bucket, key, query);
      let headers = new Headers(own);
      if (accessKeyId && secretAccessKey) {
        const keys = { accessKeyId, secretAccessKey, sessionToken, cache: this.#signingKeys };
        const signed = { method, url: url.href, headers, service: "s3", region };
        ({ headers } = await new AwsV4Signer({ ...keys, ...signed }).sign());
      }
      if (encoding) headers.set("accept-encoding", encoding);
      const reply = await send(url, { method, headers, body });
      if (reply.status < 300 || accepts.includes(reply.status)) return reply;
      const xml = await readText(reply);
      const named = reply.headers.get("x-amz-bucket-region") ?? xmlValues(xml, "Region")[0];
      if (moved || !named || named === region || !isRegion(named)) {
        // An answer to HEAD has no body, which is where S3 names the cause.
        if (method === "HEAD") {
          const probe = { ...request, method: "GET", headers: { range: "bytes=0-0" } };
          await this.send(send, action, path, { ...probe, accepts: [...accepts, 416] });
        }
        throw this.#refusal(action, reply.status, xml);
      }
      regions.set(place, named);
    }
  }

  #refusal(action: string, status: number, xml: string): Error {
    return s3Refusal(action, status, xml, Boolean(this.io.s3!.accessKeyId));
  }
}

function objectUrl(
  endpoint: string | undefined,
  region: string,
  bucket: string,
  key: string,
  query: Record<string, string>,
): URL {
  const segments = key.split("/");
  // A URL resolves these, which would address another object or bucket.
  if (segments.includes(".") || segments.includes("..")) {
    throw new WeftError("io", `The S3 key ${key} has a "." or ".." part. Write it without one.`);
  }
  const aws = `s3.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`;
  // A bucket with a dot in its name is not covered by AWS's certificate.
  const base = !endpoint && /^[a-z0-9-]+$/.test(bucket)
    ? `https://${bucket}.${aws}`
    : `${(endpoint ?? `https://${aws}`).replace(/\/+$/, "")}/${bucket}`;
  const search = Object.entries(query).map((pair) => pair.map(encode).join("=")).join("&");
  return new URL(`${base}${key && "/"}${segments.map(encode).join("/")}${search && "?"}${search}`);
}

function encode(text: string): string {
  return encodeURIComponent(text.toWellFormed())
    .replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

async function readText({ body }: Reply): Promise<string> {
  const decoder = new TextDecoder();
  let text = "";
  for await (const part of body) {
    text += decoder.decode(part, { stream: true });
    if (text.length > MAX_XML_LENGTH) throw new Transient("the server's answer does not end");
  }
  return text;
}

export function endsWithElement(xml: string, name: string): boolean {
  return new RegExp(`(</${name}\\s*|<${name}(\\s[^<>]*)?/)>$`).test(xml.trimEnd());
}

/** The contents of each element of that name, still as XML. S3's elements do not nest in kind. */
export function xmlElements(xml: string, name: string): string[] {
  return xml.split(`<${name}>`).slice(1).map((rest) => rest.split(`</${name}>`, 1)[0]);
}

export function xmlValues(xml: string, name: string): string[] {
  return xmlElements(xml, name).map((text) =>
    text.replace(
      /&(#x?)?(\w+);/g,
      (all, numeric, word) =>
        numeric
          ? String.fromCodePoint(parseInt(word, numeric === "#x" ? 16 : 10))
          : ENTITIES.get(word) ?? all,
    )
  );
}
