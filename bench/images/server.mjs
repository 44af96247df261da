// Serves a folder's files from memory, prints its address, and ends when its input does.

import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import process from "node:process";

const folder = process.argv[2];
const files = new Map(
  readdirSync(folder).map((
    name,
  ) => [`/${name}`, readFileSync(join(folder, name))]),
);

const server = createServer((request, response) => {
  const file = files.get(request.url.split("?")[0]);
  response.writeHead(file ? 200 : 404, { "content-length": file?.length ?? 0 })
    .end(file);
});
server.keepAliveTimeout = 0;
server.listen(
  0,
  "127.0.0.1",
  () => console.log(`http://127.0.0.1:${server.address().port}`),
);
process.stdin.on("end", () => process.exit()).resume();
