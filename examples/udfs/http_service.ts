// An async function that calls a rate-limited HTTP service, which this example starts on loopback.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fromColumns, func, RetryAfter } from "../../mod.ts";

// The service turns away the first request, and any that exceeds 25 in 100 ms.
const arrivals: number[] = [];
const server = createServer((request, response) => {
  const now = performance.now();
  const recent = arrivals.filter((time) => time > now - 100).length;
  if (arrivals.push(now) === 1 || recent >= 25) response.writeHead(429, { "retry-after": "1" });
  response.end(String(Number(request.url!.slice(1)) * 3));
});
await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
const { port } = server.address() as AddressInfo;

const price = func(async function price(item: number) {
  const response = await fetch(`http://127.0.0.1:${port}/${item}`, { signal: this.signal });
  const body = await response.text();
  if (response.status === 429) {
    throw new RetryAfter(Number(response.headers.get("retry-after")) * 1000);
  }
  if (!response.ok) throw new Error(`The service answered ${response.status}.`);
  return Number(body);
}, {
  returns: Number,
  concurrency: 8,
  rateLimit: { calls: 20, perMs: 100 },
  retries: 3,
  timeoutMs: 5000,
});

try {
  const items = fromColumns({ item: Array.from({ length: 60 }, (_, i) => i) });
  await items.agg((c) => ({ total: price(c.item).sum() })).show();
} finally {
  server.close();
  server.closeAllConnections();
}
