// S3 answers CompleteMultipartUpload with 200 before it knows whether the upload has worked.
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { fromColumns } from "../../mod.ts";
import { assertEquals } from "../support/assert.ts";
import { assertRefuses, serve } from "./support.ts";

const RESULT = "<CompleteMultipartUploadResult><ETag>x</ETag></CompleteMultipartUploadResult>";
const FAILED_ANSWERS = {
  "nothing": "",
  "blanks": '<?xml version="1.0"?>\n    ',
  "half a result": RESULT.slice(0, 45),
  "half an error": "  <Err",
  "a proxy's page": "<html>OK</html>",
  "ServiceUnavailable": "  <Error><Code>ServiceUnavailable</Code></Error>",
};

/** A bucket that holds `t/old.csv`. Its first `failures` completions do nothing but say `answer`. */
async function bucket(answer, failures) {
  const objects = new Map([["t/old.csv", "n\n1\n"]]);
  const uploads = new Map();
  const reply = (method, key, query, body) => {
    if (query.has("list-type")) {
      const entries = [...objects].map(([name, text]) =>
        `<Contents><Key>${name}</Key><Size>${text.length}</Size></Contents>`
      );
      return `<ListBucketResult>${entries.join("")}</ListBucketResult>`;
    }
    if (query.has("uploads")) return "<UploadId>1</UploadId>";
    const target = query.has("uploadId") ? uploads : objects;
    if (method === "PUT") target.set(key, body);
    else if (method === "DELETE") target.delete(key);
    else if (method === "POST") {
      if (failures-- > 0) return answer;
      objects.set(key, uploads.get(key));
      return `  ${RESULT}\n`;
    }
    return "";
  };
  const server = await serve(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://localhost");
    const body = Buffer.concat(await Array.fromAsync(request)).toString();
    if (request.method === "HEAD") return void response.writeHead(404).end();
    const text = reply(request.method, pathname.slice("/b/".length), searchParams, body);
    response.writeHead(200, { etag: '"1"' }).end(text);
  });
  const s3 = { endpoint: server.url, region: "us-east-1", accessKeyId: "a", secretAccessKey: "b" };
  const overwrite = () =>
    fromColumns({ n: [2] }).writeCsv("s3://b/t/", { mode: "overwrite", io: { s3, retries: 1 } });
  return { ...server, overwrite, contents: () => [...objects.values()] };
}

for (const [name, answer] of Object.entries(FAILED_ANSWERS)) {
  test(`s3: an overwrite keeps the old data when every completion says ${name}`, async () => {
    await using store = await bucket(answer, Infinity);
    await assertRefuses(store.overwrite, "s3://b/t/", "2 attempts");
    assertEquals(store.contents(), ["n\n1\n"]);
  });

  test(`s3: a completion that says ${name} is sent again`, async () => {
    await using store = await bucket(answer, 1);
    await store.overwrite();
    assertEquals(store.contents(), ["n\n2\n"]);
  });
}
