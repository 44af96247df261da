import { createServer } from "node:http";
import { fromColumns } from "../../mod.ts";

/** A server on loopback that keeps its requests, until the end of an `await using` block. */
export async function serve(answer) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const text = Buffer.concat(await Array.fromAsync(request)).toString();
    const { url: path, headers } = request;
    const seen = { path, headers, body: text && JSON.parse(text), at: performance.now() };
    requests.push(seen);
    await answer(seen, response, requests.length);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const host = `127.0.0.1:${server.address().port}`;
  return {
    host,
    url: `http://${host}`,
    requests,
    [Symbol.asyncDispose]() {
      server.closeAllConnections();
      server.close();
    },
  };
}

/** The values of an expression over a column `x`. */
export async function valuesOf(x, expression, type?) {
  const frame = fromColumns({ x }, type ? { schema: { x: type } } : {});
  return (await frame.select(expression.alias("result")).toColumns()).result;
}

/** An image whose pixel at (x, y) has the samples that `paint` gives. */
export function picture(width, height, mode, paint) {
  const Samples = /32F/.test(mode) ? Float32Array : /16/.test(mode) ? Uint16Array : Uint8Array;
  const pixels = Array.from({ length: width * height }, (_, i) => paint(i % width, i / width | 0));
  return { data: Samples.from(pixels.flat()), width, height, channels: pixels[0].length, mode };
}

/** All the counters of a query's profile. */
export async function countersOf(frame) {
  const { counters } = await (await frame.profile()).toColumns();
  return Object.fromEntries(counters.flatMap((some) => [...some]));
}

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
