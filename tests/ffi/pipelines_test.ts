import { test } from "node:test";
import { col, getFunction, range, when } from "../../mod.ts";
import { assertEquals } from "../support/assert.ts";
import { ON_WORKERS } from "../support/settings.ts";
import { assertNothingLeaked, fixture, sessionOf } from "./fixtures.ts";

const id = col("id");

/** Steps that keep, reorder or drop the batches of a function. Each leaves the rows in order. */
const QUERIES = {
  sort: (frame) => frame.sort("twice", { desc: true }),
  limit: (frame) => frame.offset(5).limit(30),
  join: (frame, double) => frame.join(frame, { leftOn: "id", rightOn: "twice" }).sort(double(id)),
  group: (frame, double) => frame.groupBy(double(id.mod(7))).agg(col("twice").sum()).sort("twice"),
  branch: (frame, double) => frame.select(when(id.mod(3).eq(0), double(col("twice"))).alias("x")),
  filter: (frame, double) => frame.where(double(col("twice")).mod(3).eq(1)),
  window: (frame) => frame.withColumn("x", col("twice").sum().over({ orderBy: "id" })).sort("id"),
  concat: (frame) => frame.concat(frame),
};

for (const settings of [{ threads: 1, batchSize: 16 }, ON_WORKERS]) {
  test(`native results pass through any step as built-in ones do, on ${settings.threads} threads`, async () => {
    using _ = await sessionOf("lifetimes", settings);
    const native = (input) => getFunction("at_once", input).alias("twice2");
    const builtIn = (input) => input.mul(2).alias("twice2");
    for (const [name, query] of Object.entries(QUERIES)) {
      const [actual, expected] = [native, builtIn].map((double) =>
        query(range(0, 200).withColumn("twice", double(id)), double)
      );
      assertEquals(await (await actual.collect()).toRows(), await expected.toRows(), name);
    }
    assertNothingLeaked(fixture("lifetimes"));
  });
}
