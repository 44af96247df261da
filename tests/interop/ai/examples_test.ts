import { test } from "node:test";
import { assertMatch } from "../../support/assert.ts";
import { checked, runFile } from "../../support/programs.ts";

const EXPECTED = {
  images: /ffox\.png .* 100 │ orange/,
  lance: /PVD[^]*SEA +│ Seattle-Tacoma/,
  semantic_search: /│ Lost In Space /,
};

for (const [name, expected] of Object.entries(EXPECTED)) {
  test(`examples/${name} runs as it is`, () => {
    assertMatch(checked(runFile(`examples/${name}/main.ts`)), expected);
  });
}
