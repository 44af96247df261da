// JPEGs from a server on loopback: downloaded, decoded, resized to 224 x 224, and counted.
// Both engines resize with their default, a triangle filter.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { col, configure, fromColumns } from "../../mod.ts";
import { importOptional } from "../../src/support/optional_packages.ts";
import { dataPath, pythonEngine, type Suite } from "../harness/suite.ts";

interface Sharp {
  default(pixels: Uint8Array, options: object): {
    jpeg(options: object): { toBuffer(): Promise<Uint8Array> };
  };
}

const PICTURES = 100;
const [WIDTH, HEIGHT] = [500, 375];
const FOLDER = dataPath("jpegs");

/** Smooth shapes under grain, which gives files of the size that photographs have. */
async function makePictures(): Promise<void> {
  if (existsSync(`${FOLDER}/${PICTURES - 1}.jpg`)) return;
  const { default: sharp } = await importOptional<Sharp>("sharp", "This suite");
  mkdirSync(FOLDER, { recursive: true });
  let state = 1;
  for (let n = 0; n < PICTURES; n++) {
    const pixels = new Uint8Array(WIDTH * HEIGHT * 3).map((_, i) => {
      const [x, y] = [i / 3 % WIDTH, i / 3 / WIDTH];
      state = state * 48_271 % 2_147_483_647;
      return 110 + 90 * Math.sin(x / (20 + n) + i % 3) * Math.cos(y / 31 + n) +
        state % 32;
    });
    const picture = sharp(pixels, {
      raw: { width: WIDTH, height: HEIGHT, channels: 3 },
    });
    writeFileSync(
      `${FOLDER}/${n}.jpg`,
      await picture.jpeg({ quality: 90 }).toBuffer(),
    );
  }
}

/** Starts the server in a process of its own, which ends with this one. */
async function startServer(): Promise<string> {
  const script = fileURLToPath(new URL("./server.mjs", import.meta.url));
  const server = spawn("node", [script, FOLDER], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const [line] = await once(server.stdout, "data");
  server.stdout.destroy();
  (server.stdin as unknown as { unref?(): void }).unref?.();
  server.unref();
  return String(line).trim();
}

const suite: Suite = {
  cases: ["jpegs-5000", "jpegs-20000"],
  runs: 1,
  isolatesCases: true,
  prepare: makePictures,
  engines: {
    weft: {
      async open(name, threads) {
        configure({ threads });
        const [origin, length] = [
          await startServer(),
          Number(name.split("-")[1]),
        ];
        const url = Array.from(
          { length },
          (_, i) => `${origin}/${i % PICTURES}.jpg?${i}`,
        );
        const small = col("url").url.download().image.decode().image.resize(
          224,
          224,
        );
        const query = fromColumns({ url }).select(small.count());
        return { run: async () => (await query.toColumns()).url[0] };
      },
    },
    daft: pythonEngine(new URL("./daft_images.py", import.meta.url)),
  },
};

export default suite;
