import { join } from "node:path";
import { test } from "node:test";
import { addressOf } from "../../../ffi/system.ts";
import { col, fromArrowStream, getFunction, loadExtension, toArrowStream } from "../../../mod.ts";
import { everyType, typesOf } from "../../ffi/every_type.ts";
import { cFunction } from "../../ffi/fixtures.ts";
import { assertEquals } from "../../support/assert.ts";
import { ROOT } from "../../support/programs.ts";
import { sessionWith } from "../../support/settings.ts";
import { buildCpp } from "./libraries.ts";

const FROM_EXAMPLE = "../../tests/interop/ffi";
const library = join(ROOT, "tests", "interop", "ffi", "build", "libwith_arrow.so");
buildCpp(`SOURCE=${FROM_EXAMPLE}/with_arrow.cpp`, `LIBRARY=${FROM_EXAMPLE}/build/libwith_arrow.so`);

const { frame, values } = everyType(50);

test("Arrow C++ finds arguments of every type valid, and its copies of them equal", async () => {
  using _ = sessionWith({ batchSize: 13 });
  await loadExtension(library);
  const copied = frame.select(getFunction("arrow_copy", col("*")));
  assertEquals(typesOf(copied), typesOf(frame));
  assertEquals(await copied.toColumns(), values);
});

test("Arrow C++ drains a stream of every type, finds it valid, and feeds it back", async () => {
  using _ = sessionWith({ batchSize: 13 });
  const relay = cFunction(library, "relay", ["word", "word"]);
  using stream = await toArrowStream(frame);
  const relayed = await fromArrowStream((out) => relay(addressOf(stream.struct), addressOf(out)));
  assertEquals(typesOf(relayed), typesOf(frame));
  assertEquals(await relayed.toColumns(), values);
});
