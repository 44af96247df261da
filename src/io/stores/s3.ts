import { WeftError } from "../../support/mod.ts";
import { readerOf } from "../byte_reader.ts";
import { mapConcurrently } from "../concurrency.ts";
import type { IoOptions } from "./options.ts";
import { fetchRange } from "./ranges.ts";
import { isEncoded, withRetries } from "./requests.ts";
import { parseS3Path, S3Client, xmlElements, xmlValues } from "./s3_client.ts";
import { type FinishedUpload, S3Draft } from "./s3_upload.ts";
import { spool } from "./spool.ts";
import { joinPath, type ListedFile, type WritableStore } from "./store.ts";

export function s3Store(io: IoOptions, signal?: AbortSignal): WritableStore {
  const client = new S3Client(io, signal);
  return {
    async find(path) {
      if (parseS3Path(path).key === "" || path.endsWith("/")) return null;
      const action = `read ${path}`;
      return await withRetries(client.exchange(action), async (send) => {
        const headers = { "accept-encoding": "identity" };
        const head = await client.send(send, action, path, {
          method: "HEAD",
          headers,
          accepts: [404],
        });
        if (head.status === 404) return null;
        const length = head.headers.get("content-length");
        // An object that is stored with a Content-Encoding can be decoded only from its start.
        if (length === null || isEncoded(head)) {
          return await spool((await client.send(send, action, path, {})).body, path);
        }
        const version = head.headers.get("etag") ?? undefined;
        return { store: "s3", path, address: path, sizeBytes: Number(length), version } as const;
      });
    },

    list: (folder) => listObjects(client, folder),

    open: (file) =>
      readerOf(file.path, file.sizeBytes, (target, position) => {
        const action = `read ${file.path}`;
        return fetchRange(
          file,
          target,
          position,
          client.exchange(action),
          async (send, headers) => {
            const reply = await client.send(send, action, file.address, {
              headers,
              accepts: [416],
            });
            if (!isEncoded(reply)) return reply;
            throw new WeftError(
              "io",
              `Cannot ${action} in ranges: it is stored with a Content-Encoding. ` +
                "Name it by its own path instead of by a folder or a glob.",
            );
          },
        );
      }),

    create: (path, options) => Promise.resolve(new S3Draft(client, path, options.publishedAtOnce)),

    adopt: (path, handed) => S3Draft.adopt(client, path, handed as FinishedUpload),

    // Unfinished uploads are in no listing. A bucket's lifecycle rule removes them.
    sweep: () => Promise.resolve(),

    async remove(folder, relatives) {
      // Cleaning up must go on after the query has been cancelled.
      const cleaner = new S3Client(io);
      await mapConcurrently(relatives, (relative) => {
        const path = joinPath(folder, relative);
        return cleaner.call(`remove ${path}`, path, { method: "DELETE", accepts: [404] });
      });
    },
  };
}

async function listObjects(client: S3Client, folder: string): Promise<ListedFile[] | null> {
  const { bucket, key } = parseS3Path(folder);
  const prefix = joinPath(key, "");
  const files: ListedFile[] = [];
  const tokens = new Set<string>();
  const query: Record<string, string> = { "list-type": "2", prefix };
  while (true) {
    const { xml } = await client.call(`list ${folder}`, `s3://${bucket}`, { query });
    for (const entry of xmlElements(xml, "Contents")) {
      const [name] = xmlValues(entry, "Key");
      // Consoles make empty objects that stand for folders.
      if (name.endsWith("/")) continue;
      const path = `s3://${bucket}/${name}`;
      const [sizeBytes, version] = [
        Number(xmlValues(entry, "Size")[0]),
        xmlValues(entry, "ETag")[0],
      ];
      const relative = name.slice(prefix.length);
      files.push({
        store: "s3",
        path,
        address: path,
        relative,
        sizeBytes,
        version: quoted(version),
      });
    }
    const [truncated] = xmlValues(xml, "IsTruncated");
    const isWhole = /<\/(\w+:)?ListBucketResult>|<\/ListObjectsV2\w+>/.test(xml);
    if (isWhole && truncated !== "true") return files.length > 0 ? files : null;
    const [token] = xmlValues(xml, "NextContinuationToken");
    if (!isWhole || !token || tokens.has(token)) {
      const fault = "the answer is not a whole S3 listing. Check the endpoint.";
      throw new WeftError("io", `Cannot list ${folder}: ${fault}`);
    }
    tokens.add(query["continuation-token"] = token);
  }
}

/** Some services list an entity tag without the quotes that it has in a header. */
function quoted(tag: string | undefined): string | undefined {
  return tag && !tag.startsWith('"') ? `"${tag}"` : tag;
}
