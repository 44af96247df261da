import { awsFile, awsVariable } from "../../host/aws_settings.ts";
import { quote, WeftError } from "../../support/mod.ts";
import type { S3Options } from "./options.ts";

type Keys = Pick<S3Options, "accessKeyId" | "secretAccessKey" | "sessionToken">;

/**
 * Completes the options from the environment and the profile. Keys all come from the first place
 * that has any: the options, the `profile` option, the environment, then the default profile.
 */
export function completeS3Options(given: S3Options): S3Options {
  const name = given.profile ?? awsVariable("AWS_PROFILE");
  let cached: Map<string, string> | undefined;
  const profile = (key: string): string | undefined => (cached ??= readProfile(name)).get(key);
  const endpoint = given.endpoint ?? awsVariable("AWS_ENDPOINT_URL_S3") ??
    awsVariable("AWS_ENDPOINT_URL") ?? profile("endpoint_url");
  const region = given.region ?? awsVariable("AWS_REGION") ?? awsVariable("AWS_DEFAULT_REGION") ??
    profile("region") ?? "us-east-1";
  const url = endpoint === undefined ? undefined : URL.parse(endpoint);
  if (url === null || (url && (!/^https?:$/.test(url.protocol) || url.username || url.search))) {
    throw new WeftError("type", "The S3 endpoint must be a plain URL, such as https://host:9000.");
  }
  if (!isRegion(region)) {
    throw new WeftError("type", `${quote(region)} is no S3 region. Give one such as "eu-west-1".`);
  }
  return { endpoint, region, ...given.anonymous ? {} : findKeys(given, profile) };
}

/** A region becomes part of a host name. */
export function isRegion(text: string): boolean {
  return /^[\w-]+$/.test(text);
}

function findKeys(given: S3Options, profile: (key: string) => string | undefined): Keys {
  const hasKeys = (keys: Keys): boolean => Boolean(keys.accessKeyId || keys.secretAccessKey);
  const from = (read: (key: string) => string | undefined): Keys => ({
    accessKeyId: read("aws_access_key_id"),
    secretAccessKey: read("aws_secret_access_key"),
    sessionToken: read("aws_session_token"),
  });
  let keys: Keys = given;
  if (!hasKeys(keys) && !given.profile) keys = from((key) => awsVariable(key.toUpperCase()));
  if (!hasKeys(keys)) keys = from(profile);
  if (!hasKeys(keys)) return {};
  const { accessKeyId, secretAccessKey, sessionToken } = keys;
  if (!accessKeyId || !secretAccessKey) {
    throw new WeftError("type", "S3 needs both an access key id and its secret. One is missing.");
  }
  // The runtime's own error for a bad header would quote the value.
  if (!/^[!-~]+$/.test(accessKeyId + (sessionToken ?? ""))) {
    const fault = "The S3 access key id or session token has a space or a line break. Remove it.";
    throw new WeftError("type", fault);
  }
  return { accessKeyId, secretAccessKey, sessionToken };
}

function readProfile(name: string | undefined): Map<string, string> {
  const wanted = name ?? "default";
  const config = readSection(awsFile("config"), [`profile ${wanted}`, wanted]);
  const credentials = readSection(awsFile("credentials"), [wanted]);
  if (name !== undefined && !config && !credentials) {
    throw new WeftError(
      "io",
      `There is no AWS profile ${quote(name)} in ~/.aws/credentials or ~/.aws/config. ` +
        "Check the name; Deno needs --allow-env and --allow-read to look.",
    );
  }
  return new Map([...config ?? [], ...credentials ?? []]);
}

function readSection(text: string, names: readonly string[]): Map<string, string> | null {
  let section: Map<string, string> | null = null;
  let inside = false;
  for (const line of text.split(/\r?\n/)) {
    const heading = /^\s*\[\s*(.*?)\s*\]/.exec(line);
    if (heading) inside = names.includes(heading[1].replace(/\s+/g, " "));
    if (!inside) continue;
    section ??= new Map();
    const pair = /^\s*(\w+)\s*=\s*(\S+)/.exec(line);
    if (pair) section.set(pair[1].toLowerCase(), pair[2]);
  }
  return section;
}
