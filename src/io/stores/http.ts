import { ioError, WeftError } from "../../support/mod.ts";
import { readerOf } from "../byte_reader.ts";
import type { IoOptions } from "./options.ts";
import { contentRange, fetchRange, rangeHeaders, validatorsOf } from "./ranges.ts";
import { getFollowing } from "./redirects.ts";
import { type Reply, type Send, withRetries } from "./requests.ts";
import { spool } from "./spool.ts";
import type { Store, StoredFile } from "./store.ts";

/** The first request asks for this much, so that a small file takes no second one. */
const FIRST_REQUEST_BYTES = 1 << 16;
const RANGE_NOT_SATISFIABLE = 416;

/** Reads by ranges. From a server that gives none, a file is downloaded once. It never sends HEAD. */
export function httpStore(io: IoOptions, signal?: AbortSignal): Store {
  return {
    find(address) {
      const path = withoutSecrets(address);
      return withRetries(
        { action: `read ${path}`, io, signal },
        async (send): Promise<StoredFile> => {
          let reply = await get(send, address, io, rangeHeaders(0, FIRST_REQUEST_BYTES));
          const range = contentRange(reply);
          if (range && range.total > FIRST_REQUEST_BYTES) {
            return {
              store: "http",
              path,
              address,
              sizeBytes: range.total,
              ...validatorsOf(reply),
            };
          }
          if (range?.start === 0) {
            const file = await spool(reply.body, path);
            if (file.sizeBytes === range.total) return file;
          }
          if (reply.status !== 200) reply = await get(send, address, io, {});
          if (reply.status !== 200) throw refusal(path, reply.status);
          return await spool(reply.body, path);
        },
      );
    },

    list: () => Promise.resolve(null),

    resolve: (folder) => folder,

    open: (file) =>
      readerOf(file.path, file.sizeBytes, (target, position) => {
        const exchange = { action: `read ${file.path}`, io, signal };
        const getRange = (send: Send, range: Record<string, string>): Promise<Reply> =>
          get(send, file.address, io, range);
        return fetchRange(file, target, position, exchange, getRange);
      }),
  };
}

/** A URL without its user, password and query, which is where signed URLs keep their tokens. */
function withoutSecrets(address: string): string {
  const url = URL.parse(address);
  if (url) return url.origin + url.pathname;
  throw new WeftError(
    "io",
    "A source starts with http: or https: but is not a valid URL. Check it.",
  );
}

async function get(
  send: Send,
  address: string,
  io: IoOptions,
  range: Record<string, string>,
): Promise<Reply> {
  const path = withoutSecrets(address);
  const reply = await getFollowing(send, address, { action: `read ${path}`, io }, () => range);
  const { status } = reply;
  if (status === 200 || status === 206 || status === RANGE_NOT_SATISFIABLE) return reply;
  throw refusal(path, status);
}

function refusal(path: string, status: number): WeftError {
  const isMissing = status === 404 || status === 410;
  const advice = status === 401 || status === 403
    ? "Pass credentials in io.http.headers, or check those that you passed."
    : isMissing
    ? "There is no such file. Check the URL; over HTTP there are no globs or folders."
    : "Check the URL.";
  const message = `Cannot read ${path}: the server answered ${status}. ${advice}`;
  return ioError(isMissing ? "not-found" : undefined, message);
}
