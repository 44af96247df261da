import {
  checkCount,
  checkFlag,
  checkOptionNames,
  isPlainObject,
  quote,
  WeftError,
} from "../../support/mod.ts";

/** How to reach S3, or a service that speaks its protocol. */
export interface S3Options {
  /** The service's URL, such as `http://localhost:9000`. By default `AWS_ENDPOINT_URL`, or AWS. */
  readonly endpoint?: string;
  /** By default `AWS_REGION` or the profile's. On AWS, a bucket's own region is found anyway. */
  readonly region?: string;
  /** By default from the environment, or else from the profile. */
  readonly accessKeyId?: string;
  /** The secret that goes with `accessKeyId`. */
  readonly secretAccessKey?: string;
  /** The token of temporary credentials. */
  readonly sessionToken?: string;
  /** A profile of `~/.aws/credentials` and `~/.aws/config`. By default `AWS_PROFILE`. */
  readonly profile?: string;
  /** Sends no credentials, as a public bucket expects. */
  readonly anonymous?: boolean;
}

/** How to reach files that are not on this machine. */
export interface IoOptions {
  /** For `s3:` URLs. */
  readonly s3?: S3Options;
  /** For `http:` and `https:` URLs. The headers do not follow a redirect to another origin. */
  readonly http?: { readonly headers?: Readonly<Record<string, string>> };
  /** How often a request is repeated after a 429, a 5xx or a lost connection. The default is 4. */
  readonly retries?: number;
  /** How long a server may stay silent before a request is given up. The default is 30,000. */
  readonly timeoutMs?: number;
}

const S3_TEXTS = [
  "endpoint",
  "region",
  "accessKeyId",
  "secretAccessKey",
  "sessionToken",
  "profile",
] as const;

/** Checks an `io` option and copies it. No error shows a value, since that may be a secret. */
export function checkIoOptions(io: IoOptions = {}): IoOptions {
  checkGroup("io", io, ["s3", "http", "retries", "timeoutMs"]);
  const { s3 = {}, http = {}, retries, timeoutMs } = io;
  checkGroup("io.s3", s3, [...S3_TEXTS, "anonymous"]);
  checkGroup("io.http", http, ["headers"]);
  for (const name of S3_TEXTS) {
    if (s3[name] === undefined || typeof s3[name] === "string") continue;
    throw new WeftError("type", `io.s3.${name} must be a string.`);
  }
  if (s3.anonymous !== undefined) checkFlag("io.s3.anonymous", s3.anonymous);
  if (retries !== undefined) checkCount("io.retries", retries);
  if (timeoutMs !== undefined) checkCount("io.timeoutMs", timeoutMs, 1);
  const { headers = {} } = http;
  if (!isPlainObject(headers)) {
    throw new WeftError("type", "io.http.headers must be a plain object of names and values.");
  }
  for (const [name, value] of Object.entries(headers)) {
    const isName = /^[\w!#$%&'*+.^`|~-]+$/.test(name);
    if (isName && typeof value === "string" && /^[\t -~\x80-\xff]*$/.test(value)) continue;
    throw new WeftError(
      "type",
      `io.http.headers has an invalid ${isName ? `value for ${quote(name)}` : "name"}. ` +
        "Use strings without line breaks or other control characters.",
    );
  }
  return { s3: { ...s3 }, http: { headers: { ...headers } }, retries, timeoutMs };
}

function checkGroup(name: string, value: unknown, known: readonly string[]): void {
  if (!isPlainObject(value)) {
    throw new WeftError("type", `The option ${name} must be an object with ${known.join(", ")}.`);
  }
  checkOptionNames(name, value, known);
}
