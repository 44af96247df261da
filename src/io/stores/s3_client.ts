import { AwsV4Signer } from "aws4fetch";
import { WeftError } from "../../support/mod.ts";
import type { IoOptions } from "./options.ts";
import { type Exchange, type Reply, type Send, Transient, withRetries } from "./requests.ts";
import { isRegion } from "./s3_settings.ts";

const MAX_XML_LENGTH = 16 << 20;
const ENTITIES = new Map([["lt", "<"], ["gt", ">"], ["amp", "&"], ["quot", '"'], ["apos", "'"]]);
const TRANSIENT_CODES = [
  "InternalError",
  "ServiceUnavailable",
  "SlowDown",
  "RequestTimeout",
  "ConditionalRequestConflict",
];
const ADVICE = new Map([
  ["NoSuchBucket", "Check the bucket's name and the endpoint."],
  ["NoSuchKey", "Check the path."],
  ["ExpiredToken", "Renew the session's credentials."],
  ["RequestTimeTooSkewed", "Correct this machine's clock."],
]);

/** The regions that buckets have named as their own, by endpoint and bucket. */
const regions = new Map<string, string>();

export interface S3Request {
  readonly method?: string;
  readonly query?: Record<string, string>;
  readonly headers?: Record<string, string>;
  readonly body?: Uint8Array<ArrayBuffer>;
  /** Statuses besides success that the caller handles. */
  readonly accepts?: readonly number[];
  /** The element that says the request succeeded. A success without the whole of it is retried. */
  readonly expects?: string;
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
    return withRetries(this.exchange(action), async (send) => {
      const reply = await this.send(send, action, path, request);
      const xml = await readText(reply);
      // Completing an upload can fail after its status has been sent.
      if (reply.status === 200 && /<Error>/.test(xml)) throw this.#refusal(action, 200, xml);
      if (reply.status < 300 && request.expects && !endsWithElement(xml, request.expects)) {
        throw new Transient(`the server's answer stops short of its ${request.expects}`);
      }
      return { status: reply.status, headers: reply.headers, xml };
    });
  }

  /** One request. It follows no redirect, but does move to the region that a bucket names. */
  async send(send: Send, action: string, path: string, request: S3Request): Promise<Reply> {
    const { bucket, key } = parseS3Path(path);
    const { method = "GET", query = {}, body, accepts = [] } = request;
    const { endpoint, accessKeyId, secretAccessKey, sessionToken } = this.io.s3!;
    const place = `${endpoint} ${bucket}`;
    for (let moved = false;; moved = true) {
      const region = regions.get(place) ?? this.io.s3!.region!;
      const url = objectUrl(endpoint, region, bucket, key, query);
      let headers: HeadersInit = request.headers ?? {};
      if (accessKeyId && secretAccessKey) {
        const keys = { accessKeyId, secretAccessKey, sessionToken, cache: this.#signingKeys };
        const signed = { method, url: url.href, headers, service: "s3", region };
        ({ headers } = await new AwsV4Signer({ ...keys, ...signed }).sign());
      }
      const reply = await send(url, { method, headers, body });
      if (reply.status < 300 || accepts.includes(reply.status)) return reply;
      const xml = await readText(reply);
      const named = reply.headers.get("x-amz-bucket-region") ?? xmlValues(xml, "Region")[0];
      if (moved || !named || named === region || !isRegion(named)) {
        throw this.#refusal(action, reply.status, xml);
      }
      regions.set(place, named);
    }
  }

  // The server's own message is left out: it may quote the key id or the signed request.
  #refusal(action: string, status: number, xml: string): Error {
    const code = /<Code>([A-Za-z]{1,64})</.exec(xml)?.[1] ?? "";
    const answer = `S3 answered ${status}${code && ` ${code}`}`;
    if (TRANSIENT_CODES.includes(code)) return new Transient(answer);
    const denied = this.io.s3!.accessKeyId
      ? "Check the credentials and what they are allowed to do."
      : "No credentials were sent. Give them in io.s3, in AWS_ACCESS_KEY_ID and " +
        "AWS_SECRET_ACCESS_KEY (Deno needs --allow-env), or as keys in a profile.";
    const advice = ADVICE.get(code) ??
      (status === 401 || status === 403 ? denied : "Check the path, the endpoint and the region.");
    return new WeftError("io", `Cannot ${action}: ${answer}. ${advice}`);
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

function endsWithElement(xml: string, name: string): boolean {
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
