// An S3 server on loopback.
import { spawn } from "node:child_process";
import process from "node:process";
import { pythonTool } from "../../support/programs.ts";

export const KEYS = { accessKeyId: "TESTKEY", secretAccessKey: "very-secret", region: "us-east-1" };

let moto;
let started;

export function stopS3() {
  moto?.kill();
  moto = started = undefined;
}

/** Makes a bucket, and gives the `io` option that reaches it. */
export async function bucket(name) {
  const endpoint = await (started ??= new Promise((resolve, reject) => {
    moto = spawn(pythonTool("moto_server"), ["-H", "127.0.0.1", "-p", "0"], {
      env: { ...process.env, AWS_EC2_METADATA_DISABLED: "true" },
      stdio: ["ignore", "ignore", "pipe"],
    });
    moto.on("error", reject).on("exit", () => reject(new Error("moto_server has ended.")));
    moto.stderr.on("data", (text) => {
      const address = /http:\/\/127\.0\.0\.1:\d+/.exec(text);
      if (address) resolve(address[0]);
    });
  }));
  await ask(`${endpoint}/${name}`, { method: "PUT" });
  return { s3: { endpoint, ...KEYS } };
}

export async function ask(url, options) {
  return await (await fetch(url, options)).text();
}
