// Stands before an S3 server, and mistreats one request.
import { Buffer } from "node:buffer";
import { request as send } from "node:http";
import { serve } from "../../io/support.ts";

/** Each gets the steps that a proxy can take. What is put in `late` arrives after the write has ended. */
export const FAULTS = {
  "is cut before it arrives": ({ cut }) => cut(),
  "is cut after it has worked": async ({ forward, cut }) => (await forward(), cut()),
  "works, but gets a 500": async (
    { forward, answer },
  ) => (await forward(), answer({ status: 500 })),
  "gets half of its answer": async ({ forward, answer }) => {
    const reply = await forward();
    answer({ ...reply, body: reply.body.subarray(0, reply.body.length >> 1) });
  },
  "is repeated": async ({ forward, answer }) => (await forward(), answer(await forward())),
  "is repeated much later": async (
    { forward, answer, late },
  ) => (late.push(forward), answer(await forward())),
  "is delayed past the time-out": ({ forward, cut, late }) => (late.push(forward), cut()),
  "works, and is the last to get through": async (
    { forward, cut, goDown },
  ) => (goDown(), await forward(), cut()),
};

/** `fault` hits the request of that number. `rewrite` may change any request's headers. */
export async function faultyProxy(
  { s3 },
  number = 0,
  fault = null,
  rewrite = (headers) => headers,
) {
  const late = [];
  let isDown = false;
  const server = await serve(async (request, response, count) => {
    const { method, url } = request;
    const body = Buffer.concat(await Array.fromAsync(request));
    // The host stays, since it is signed.
    const headers = rewrite({ ...request.headers, connection: "close" });
    const forward = () =>
      new Promise((resolve, reject) => {
        send(s3.endpoint + url, { method, headers }, async (reply) => {
          const bytes = Buffer.concat(await Array.fromAsync(reply));
          resolve({ status: reply.statusCode, headers: reply.headers, body: bytes });
        }).on("error", reject).end(body);
      });
    const answer = ({ status, headers = {}, body = Buffer.alloc(0) }) => {
      const { "transfer-encoding": _, ...kept } = headers;
      const length = method === "HEAD" ? {} : { "content-length": body.length };
      // Otherwise a client that finds its connection cut may send a request again by itself.
      response.writeHead(status, { ...kept, ...length, connection: "close" }).end(body);
    };
    const cut = () => request.socket.destroy();
    if (isDown) cut();
    else if (count === number) {
      await fault({
        forward,
        answer,
        cut,
        late,
        goDown: () => isDown = true,
      });
    } else answer(await forward());
  });
  return {
    ...server,
    io: { s3: { ...s3, endpoint: server.url } },
    deliverLate: () => Promise.all(late.map((forward) => forward())),
  };
}
