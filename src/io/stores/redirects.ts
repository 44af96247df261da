import { WeftError } from "../../support/mod.ts";
import type { Exchange, Reply, Send } from "./requests.ts";

const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];

/**
 * Gets a URL, and gives the first reply that is no redirect. The URL's own user and password, and
 * `io.http.headers`, are sent until a redirect leaves its origin. `beforeHop` gives any further
 * headers for a request, or throws to forbid it.
 */
export async function getFollowing(
  send: Send,
  start: URL | string,
  { action, io }: Exchange,
  beforeHop: (url: URL, isRedirect: boolean) => Readonly<Record<string, string>>,
): Promise<Reply> {
  const failure = (why: string): WeftError =>
    new WeftError("io", `Cannot ${action}: ${why}. Check the URL.`);
  let url = new URL(start);
  let own = new Headers(io.http?.headers);
  if ((url.username || url.password) && !own.has("authorization")) {
    const pair = `${url.username}:${url.password}`
      .replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
    own.set("authorization", `Basic ${btoa(pair)}`);
  }
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    url.username = url.password = "";
    const headers = new Headers(own);
    for (const header of Object.entries(beforeHop(url, hops > 0))) headers.set(...header);
    const reply = await send(url, { headers });
    const location = REDIRECTS.includes(reply.status) ? reply.headers.get("location") : null;
    if (location === null) return reply;
    const next = URL.parse(location, url);
    if (!next || !/^https?:$/.test(next.protocol)) {
      throw failure(
        `the server answered ${reply.status}, and redirects to something that is not an HTTP URL`,
      );
    }
    // Any of the user's headers may be a credential.
    if (next.origin !== url.origin) own = new Headers();
    url = next;
  }
  throw failure("its redirects do not end");
}
