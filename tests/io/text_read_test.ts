import { test } from "node:test";
import zlib from "node:zlib";
import { format } from "../../src/io/formats/text/mod.ts";
import { WeftError } from "../../src/support/mod.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";
import { joinBytes, readWith } from "./text_harness.ts";

const lines = async (input, options?) => (await readWith(format, input, options)).rows.flat();

test("text: a row per line, wherever the file is cut", async () => {
  const content = '\ufeffone\r\n\r\n "twö", \rthree\n \t\nfour';
  for (let pieceBytes = 1; pieceBytes < 40; pieceBytes++) {
    for (const input of [content, `${content}\r\n`, zlib.gzipSync(content)]) {
      const options = { pieceBytes, batchSize: 2 };
      assertEquals(await lines(input, options), ["one", "", ' "twö", ', "three", " \t", "four"]);
      const filled = await lines(input, { ...options, skipBlankLines: true });
      assertEquals(filled, ["one", ' "twö", ', "three", "four"]);
    }
  }
});

test("text: a file as one row", async () => {
  assertEquals(await lines("a\r\nb\n", { wholeText: true, pieceBytes: 2 }), ["a\r\nb\n"]);
  assertEquals(await lines("", { wholeText: true }), [""]);
  assertEquals(await lines(""), []);
});

test("text: encodings", async () => {
  const { names, rows, warnings } = await readWith(format, [0x80, 0x35]);
  assertEquals([names, rows, warnings.length], [["text"], [["€5"]], 1]);
  assertEquals(await lines([0xe4, 0xe0], { encoding: "windows-1251" }), ["да"]);
  const broken = joinBytes("ok\n", [0xe4]);
  await assertRejects(() => lines(broken, { encoding: "utf-8" }), WeftError, "line 2, column 1");
  await assertRejects(() => lines([0xff, 0xfe, 97, 0, 98]), WeftError, "middle of a character");
});

test("text: a line past the limit is refused", async () => {
  const megabyte = zlib.gzipSync("x".repeat(1 << 20));
  const content = joinBytes(zlib.gzipSync("first\n"), ...Array(130).fill(megabyte));
  const error = await assertRejects(() => lines(content), WeftError, "line 2, column 1");
  assertEquals([error.code, error.message.includes("128 MiB")], ["limit", true]);
});
