// Batch functions get a Series for each column: a run of rows, or with mapGroups a whole group.
import { fromColumns, type Series, udf } from "../../mod.ts";

const fahrenheit = udf(
  (celsius: Series<number>) => celsius.toTypedArray().map((degrees) => degrees * 1.8 + 32),
  { returns: Number },
);

const warmest = udf(
  (celsius: Series<number>, count: number) => celsius.toTypedArray().sort().slice(-count),
  { returns: Number },
);

const readings = fromColumns({
  city: ["Oslo", "Lima", "Oslo", "Lima", "Oslo"],
  celsius: [-2.5, 20, 5, 25, 10],
});

await readings.withColumn("fahrenheit", (c) => fahrenheit(c.celsius)).show();
await readings.groupBy("city").mapGroups((c) => warmest(c.celsius, 2)).sort("celsius").show();
