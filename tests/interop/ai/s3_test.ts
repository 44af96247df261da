// Uploads and downloads through S3's protocol, against moto on loopback.
import { spawn } from "node:child_process";
import process from "node:process";
import { test } from "node:test";
import { col, WeftError } from "../../../mod.ts";
import { valuesOf } from "../../ai/support.ts";
import { assertEquals, assertRejects } from "../../support/assert.ts";
import { pythonTool } from "../../support/programs.ts";

const x = col("x");

test("objects go up and come down, and a missing one is named", async () => {
  const moto = spawn(pythonTool("moto_server"), ["-H", "127.0.0.1", "-p", "0"], {
    env: { ...process.env, AWS_EC2_METADATA_DISABLED: "true" },
    stdio: ["ignore", "ignore", "pipe"],
  });
  using _ = { [Symbol.dispose]: () => void moto.kill() };
  const endpoint = await new Promise((resolve, reject) => {
    moto.on("error", reject).on("exit", reject);
    moto.stderr.on("data", (text) => /http:\/\/[\d.:]+/.exec(text)?.forEach(resolve));
  });
  await (await fetch(`${endpoint}/files`, { method: "PUT" })).text();
  const io = {
    s3: { endpoint, accessKeyId: "TEST", secretAccessKey: "test", region: "us-east-1" },
  };

  const values = ["one", null, "", "twø"];
  const paths = await valuesOf(values, x.url.upload("s3://files/new/", { io }));
  const texts = (urls, onError?) => valuesOf(urls, x.url.download({ io, onError }).cast(String));
  assertEquals(await texts(["s3://files/gone", ...paths], "null"), [null, ...values]);
  await assertRejects(
    () => texts(["s3://files/gone"]),
    WeftError,
    "s3://files/gone: S3 answered 404",
  );
});
