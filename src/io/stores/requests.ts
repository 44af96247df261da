import { messageOf, plural, WeftError } from "../../support/mod.ts";
import { changedFile } from "../byte_reader.ts";
import type { IoOptions } from "./options.ts";
import type { StoredFile } from "./store.ts";

const DEFAULT_RETRIES = 4;
const DEFAULT_TIMEOUT_MS = 30_000;
const FIRST_WAIT_MS = 100;
const MAX_WAIT_MS = 60_000;
const MAX_TIMER_MS = 2 ** 31 - 1;
/** An upload's progress cannot be seen, so it gets a further time-out for each of these. */
const UPLOAD_BYTES_PER_TIMEOUT = 1 << 20;

/** A failure that may pass, so that the request is worth repeating. */
export class Transient extends Error {
  constructor(message: string, readonly waitMs = 0) {
    super(message);
  }
}

export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly body: AsyncIterable<Uint8Array>;
}

export interface Outgoing {
  readonly method?: string;
  readonly headers: HeadersInit;
  readonly body?: Uint8Array<ArrayBuffer>;
}

/** Sends one request and follows no redirect. */
export type Send = (url: URL, request: Outgoing) => Promise<Reply>;

export interface Exchange {
  /** What is being done, as in "read s3://bucket/key". */
  readonly action: string;
  readonly io: IoOptions;
  readonly signal?: AbortSignal;
}

/** Runs `attempt`, which sends requests and reads their replies, again if it fails in passing. */
export async function withRetries<T>(
  { action, io, signal }: Exchange,
  attempt: (send: Send) => Promise<T>,
): Promise<T> {
  const { retries = DEFAULT_RETRIES, timeoutMs = DEFAULT_TIMEOUT_MS } = io;
  for (let tries = 1;; tries++) {
    try {
      signal?.throwIfAborted();
      return await attemptOnce(attempt, timeoutMs, signal);
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof WeftError) throw error;
      if (/Requires net access/.test(messageOf(error))) {
        throw new WeftError(
          "io",
          `Cannot ${action}: Deno has no net permission for it. Run with --allow-net.`,
        );
      }
      if (tries > retries) {
        // The runtime's own error is no cause to keep: it quotes the URL with its query.
        throw new WeftError(
          "io",
          `Cannot ${action}: ${reasonOf(error)} (${plural(tries, "attempt")}). ` +
            "Check the address and the network, or raise io.retries or io.timeoutMs.",
        );
      }
      const backoffMs = FIRST_WAIT_MS * 2 ** (tries - 1) * (1 + Math.random() / 2);
      const askedMs = error instanceof Transient ? error.waitMs : 0;
      await wait(Math.min(MAX_WAIT_MS, Math.max(backoffMs, askedMs)), signal);
    }
  }
}

async function attemptOnce<T>(
  attempt: (send: Send) => Promise<T>,
  timeoutMs: number,
  outer: AbortSignal | undefined,
): Promise<T> {
  const controller = new AbortController();
  const { signal } = controller;
  // AbortSignal.any() would leave a trace of every request in the query's signal.
  const cancel = (): void => controller.abort(outer!.reason);
  outer?.addEventListener("abort", cancel);
  const giveUp = (): void =>
    controller.abort(new Transient(`the server was silent for ${timeoutMs} ms`));
  const readers: ReadableStreamDefaultReader<Uint8Array>[] = [];
  const inTime = async <R>(work: Promise<R>, periods = 1): Promise<R> => {
    const limitMs = Math.min(MAX_TIMER_MS, timeoutMs * periods);
    const timer = setTimeout(giveUp, limitMs);
    try {
      return await work;
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      clearTimeout(timer);
    }
  };
  async function* partsOf(reader?: typeof readers[number]): AsyncGenerator<Uint8Array> {
    for (let part; reader && !(part = await inTime(reader.read())).done;) yield part.value;
  }
  try {
    return await attempt(async (url, request) => {
      const periods = 1 + Math.floor((request.body?.length ?? 0) / UPLOAD_BYTES_PER_TIMEOUT);
      const response = await inTime(
        fetch(url, { ...request, signal, redirect: "manual" }),
        periods,
      );
      const { status, headers } = response;
      const reader = response.body?.getReader();
      if (reader) readers.push(reader);
      if (status === 408 || status === 429 || (status >= 500 && status !== 501)) {
        throw new Transient(`the server answered ${status}`, retryAfterMs(headers));
      }
      return { status, headers, body: partsOf(reader) };
    });
  } finally {
    outer?.removeEventListener("abort", cancel);
    await Promise.allSettled(readers.map((reader) => reader.cancel()));
  }
}

function retryAfterMs(headers: Headers): number {
  const value = headers.get("retry-after") ?? "";
  return (/^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0;
}

function reasonOf(error: unknown): string {
  if (error instanceof Transient) return error.message;
  const detail = messageOf((error as Error).cause ?? error).replace(/https?:\/\/\S+/gi, "the URL");
  return `the connection failed: ${detail}`;
}

function wait(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", done);
      resolve();
    };
    const timer = setTimeout(done, ms);
    signal?.addEventListener("abort", done);
  });
}

/** Asks for the stored bytes themselves, since a range of compressed bytes would be no use. */
export function rangeHeaders(start: number, length: number): Record<string, string> {
  return { "range": `bytes=${start}-${start + length - 1}`, "accept-encoding": "identity" };
}

/** What a 206 reply covers, or null if it does not say or its bytes are encoded. */
export function contentRange(reply: Reply): { start: number; total: number } | null {
  const match = /^bytes (\d+)-\d+\/(\d+)$/.exec(reply.headers.get("content-range") ?? "");
  return reply.status === 206 && match && !isEncoded(reply)
    ? { start: Number(match[1]), total: Number(match[2]) }
    : null;
}

export function isEncoded({ headers }: Reply): boolean {
  return /gzip|br|deflate|zstd/i.test(headers.get("content-encoding") ?? "");
}

/** The entity tag, unless it is a weak one, which may differ between copies of the same bytes. */
export function strongTag({ headers }: Reply): string | undefined {
  const tag = headers.get("etag");
  return tag && !tag.startsWith("W/") ? tag : undefined;
}

/** Fills `target` with a file's bytes from `position`. A repeated request resumes where it broke. */
export async function fetchRange(
  file: StoredFile,
  target: Uint8Array,
  position: number,
  exchange: Exchange,
  get: (send: Send, headers: Record<string, string>) => Promise<Reply>,
): Promise<void> {
  let done = 0;
  await withRetries(exchange, async (send) => {
    // A server may give less than was asked for.
    while (done < target.length) {
      const before = done;
      const reply = await get(send, rangeHeaders(position + done, target.length - done));
      const length = reply.headers.get("content-length");
      const range = reply.status === 200 && !isEncoded(reply)
        ? { start: 0, total: length === null ? file.sizeBytes : Number(length) }
        : contentRange(reply);
      const tag = strongTag(reply);
      if (range?.total !== file.sizeBytes || (tag && file.version && tag !== file.version)) {
        throw changedFile(file.path);
      }
      let skip = position + done - range.start;
      if (skip < 0) throw new Transient("the server sent another range than was asked for");
      for await (const part of reply.body) {
        const used = part.subarray(skip, skip + target.length - done);
        target.set(used, done);
        done += used.length;
        skip = Math.max(0, skip - part.length);
        if (done === target.length && reply.status === 200) break;
      }
      if (done === before) throw new Transient("the server's reply ended early");
    }
  });
}
