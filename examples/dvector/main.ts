import { fromColumns, loadExtension } from "@weft/dataframe";
import * as dvector from "./mod.ts";

await loadExtension(dvector);

const colours = fromColumns({
  name: ["red", "olive", "orange"],
  rgb: [[1, 0, 0], [0.5, 0.5, 0], [1, 0.6, 0]],
});
const gold = [1, 0.8, 0];
await colours
  .withColumns((c) => ({ l2: dvector.l2(c.rgb, gold), cosine: dvector.cosine(c.rgb, gold) }))
  .sort("l2")
  .show();
