import { test } from "node:test";
import * as hello from "../../../examples/hello/mod.ts";
import { fromColumns, WeftError } from "../../../mod.ts";
import { weftLines } from "../../sql/oracle.ts";
import { assertEquals, assertRejects } from "../../support/assert.ts";
import { sessionWith } from "../../support/settings.ts";
import { buildRust } from "../ffi/libraries.ts";

test("a session's native scalars and aggregates are called by name", async () => {
  buildRust("hello");
  using session = sessionWith();
  await session.loadExtension(hello);
  session.createTempTable(
    "p",
    fromColumns({ team: [1, 1, 1, 2], name: ["Ada", "Bo", "Bo", null] }),
  );
  const cases = {
    "select GREET(name) from p limit 1": ["Hello, Ada!"],
    "select team, string_count(name), string_count(distinct name) from p group by 1 order by 1": [
      "1 | 3 | 2",
      "2 | 0 | 0",
    ],
    "select string_count(name) filter (where name > 'B') from p": ["2"],
    "select (select string_count(name) from p where team = range) from range(2) order by range": [
      "0",
      "3",
    ],
  };
  for (const [text, expected] of Object.entries(cases)) {
    assertEquals(await weftLines(await session.sql(text)), expected, text);
  }
  await assertRejects(
    () => session.sql("select gret(name) from p"),
    WeftError,
    'Did you mean "greet"?',
  );
  await assertRejects(
    () => session.sql("select greet(team) from p"),
    WeftError,
    "At line 1, column 8",
  );
});
