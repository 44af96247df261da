// Labels images by their main colour, and writes them to Parquet: main.ts [GLOB].
// Run `npm run peers` first.

import process from "node:process";
import { fileURLToPath } from "node:url";
import { cls, col, fromGlobPath, type ImageValue, readParquet } from "../../mod.ts";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const glob = process.argv[2] ??
  here("../../node_modules/vega-datasets/data/*.png");
const output = here("build/images.parquet");

/** Stands where a neural network would: it is built once, and then sees every image. */
class Palette {
  readonly #colours: [name: string, samples: number[]][];

  constructor(colours: Record<string, number[]>) {
    this.#colours = Object.entries(colours);
  }

  /** The colour that is nearest to the most pixels, of those that are not transparent. */
  label({ data }: ImageValue): string {
    const votes = this.#colours.map(() => 0);
    for (let at = 0; at < data.length; at += 4) {
      const distances = this.#colours.map(([, samples]) =>
        Math.hypot(...samples.map((sample, c) => sample - data[at + c]))
      );
      votes[distances.indexOf(Math.min(...distances))] += data[at + 3];
    }
    return this.#colours[votes.indexOf(Math.max(...votes))][0];
  }
}

const palette = cls(Palette, { methods: { label: { returns: String } } })({
  black: [0, 0, 0],
  grey: [128, 128, 128],
  white: [255, 255, 255],
  orange: [240, 130, 30],
  green: [40, 160, 60],
  blue: [30, 80, 200],
});

await (await fromGlobPath(glob))
  .withColumn(
    "image",
    col("path").url.download().image.decode({ mode: "RGBA", onError: "log" }),
  )
  .withColumns({
    width: col("image").image.width(),
    image: col("image").image.resize(32, 32),
  })
  .withColumn("colour", palette.label(col("image")))
  .writeParquet(output);

await (await readParquet(output))
  .withColumn("path", col("path").str.split("/").list.get(-1))
  .show();
