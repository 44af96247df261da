import { fromColumns, loadExtension } from "@weft/dataframe";
import * as h3 from "./mod.ts";

await loadExtension(h3);

await fromColumns({ place: ["Paris", "Quito"], lat: [48.8566, -0.1807], lng: [2.3522, -78.4678] })
  .withColumns((c) => ({ cell: h3.latLngToCell(c.lat, c.lng, 7) }))
  .select("place", (c) => ({
    cell: h3.cellToStr(c.cell),
    region: h3.cellToStr(h3.cellParent(c.cell, 3)),
    centreLat: h3.cellToLat(c.cell),
  }))
  .show();
