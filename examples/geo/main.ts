import { fromColumns, loadExtension } from "@weft/dataframe";
import * as geo from "./mod.ts";

await loadExtension(geo);

const greenwich = geo.point2d(51.4769, 0);
await fromColumns({ place: ["Paris", "Quito"], lat: [48.8566, -0.1807], lng: [2.3522, -78.4678] })
  .select("place", (c) => ({ point: geo.point2d(c.lat, c.lng) }))
  .withColumns((c) => ({ km: geo.haversine(c.point, greenwich).div(1000) }))
  .show();
