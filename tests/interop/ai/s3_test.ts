// Uploads and downloads through S3's protocol, against moto on loopback.
import { after, test } from "node:test";
import { col, WeftError } from "../../../mod.ts";
import { valuesOf } from "../../ai/support.ts";
import { assertEquals, assertRejects } from "../../support/assert.ts";
import { bucket, stopS3 } from "../io/moto.ts";

after(stopS3);

const x = col("x");

test("objects go up and come down, and a missing one is named", async () => {
  const io = await bucket("files");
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
