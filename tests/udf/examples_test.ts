import { test } from "node:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { assertEquals, assertMatch } from "../support/assert.ts";
import { checked, ROOT, runFile } from "../support/programs.ts";

const FOLDER = join(ROOT, "examples", "udfs");

/** What each example prints, once its tables are reduced to words. */
const OUTPUTS = {
  "aggregate.ts": /silk 40(\.0)? wool 12\.5/,
  "batches.ts": /Oslo -2\.5 27\.5 .* Oslo 5(\.0)? Oslo 10(\.0)? Lima 20(\.0)? Lima 25/,
  "generators.ts": /1 warp 1 and 1 weft 2 plain 2 weave .*page=1 \S+page=2 \S+page=3/,
  "http_service.ts": / 5,?310\b/,
  "rows.ts": /example\.com spring .* example\.org null not a link null null/,
  "stateful_class.ts":
    /^loaded the lexicon closed .* 3(\.0)? happy warm but itchy -3(\.0)? unhappy/,
  "threads_and_processes.ts": / 78,?498 .* a\.pdf 5(\.0)? broken\.pdf null annual-report\.pdf 17/,
};

test("every example is run", () => {
  assertEquals(
    readdirSync(FOLDER).sort(),
    [...Object.keys(OUTPUTS), "exported_functions.ts"].sort(),
  );
});

for (const [name, expected] of Object.entries(OUTPUTS)) {
  test(`examples/udfs/${name}`, () => {
    const output = checked(runFile(join(FOLDER, name), { timeout: 60_000 }));
    assertMatch(output.replace(/[^!-~]+/g, " ").trim(), expected);
  });
}
