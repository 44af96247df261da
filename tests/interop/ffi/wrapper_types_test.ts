import { test } from "node:test";
import { assertEquals } from "../../support/assert.ts";
import { ROOT, runProgram } from "../../support/programs.ts";

test("the examples compile, and a wrapper given the wrong column does not", () => {
  const examples = ["hello", "hello_cpp", "dvector", "h3", "html", "geo"];
  const files = [
    "tests/interop/ffi/wrapper_types.ts",
    ...examples.map((name) => `examples/${name}/main.ts`),
  ];
  const { status, stderr } = runProgram(`${ROOT}node_modules/.bin/deno`, ["check", ...files]);
  assertEquals(status, 0, stderr);
});
