import { WeftError } from "../../support/mod.ts";
import type { Reply, Send } from "../stores/requests.ts";
import type { UrlPolicy } from "./policy.ts";

const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];

/** Gets a whole resource. Every hop is checked first, and gets only the headers meant for it. */
export async function getWhole(
  send: Send,
  start: URL,
  policy: UrlPolicy,
  action: string,
): Promise<Reply> {
  const refusal = (why: string): WeftError => new WeftError("io", `Cannot ${action}: ${why}`);
  let url = new URL(start);
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const objection = policy.objectionTo(url);
    if (objection) {
      throw refusal(`${hops > 0 ? "it redirects, and " : ""}${objection}. Add it if you trust it.`);
    }
    const headers = new Headers(url.origin === start.origin ? firstHeaders(start, policy) : {});
    for (const header of Object.entries(policy.headersFor(url))) headers.set(...header);
    url.username = url.password = "";
    const reply = await send(url, { headers });
    if (reply.status === 200 || reply.status === 203 || reply.status === 204) return reply;
    const location = REDIRECTS.includes(reply.status) ? reply.headers.get("location") : null;
    if (location === null) {
      const advice = reply.status === 401 || reply.status === 403
        ? "Pass credentials in the option headers, or check those that you passed."
        : 'Check the URL, or set onError: "null".';
      throw refusal(`the server answered ${reply.status}. ${advice}`);
    }
    const next = URL.parse(location, url);
    if (!next || !/^https?:$/.test(next.protocol)) {
      throw refusal("it redirects to something that is not an HTTP URL. Check the URL.");
    }
    url = next;
  }
  throw refusal("its redirects do not end. Check the URL.");
}

/** What only the origin in the row gets: the URL's own user and password, and `io.http.headers`. */
function firstHeaders({ username, password }: URL, { io }: UrlPolicy): Headers {
  const headers = new Headers(io.http?.headers);
  if ((username || password) && !headers.has("authorization")) {
    headers.set("authorization", `Basic ${btoa(unescape(`${username}:${password}`))}`);
  }
  return headers;
}
