import { count, type DataFrame, getFunction, readCsv, readParquet } from "../../mod.ts";
import { isLate, statesTouched } from "./functions.ts";

type Flight = { origin: string; destination: string; delay: number };
type Airport = { iata: string; state: string; latitude: number; longitude: number };
type Summary = { state: string | null; flights: number; meanKm: number; lateShare: number };

export const DATA: URL = new URL("../../node_modules/vega-datasets/data/", import.meta.url);
export const FLIGHTS: URL = new URL("flights-3m.parquet", DATA);

/** For each state: how many flights start or end there, how far they go, and how many are late. */
export async function flightsByState(files: URL[] = [FLIGHTS]): Promise<DataFrame<Summary>> {
  const flights = await readParquet<Flight>(files);
  const airports = await readCsv<Airport>(new URL("airports.csv", DATA));

  return flights
    .join(airports, { leftOn: "origin", rightOn: "iata" })
    .join(airports, { leftOn: "destination", rightOn: "iata", suffix: "To" })
    .select((c) => ({
      km: getFunction("haversine_km", c.latitude, c.longitude, c.latitudeTo, c.longitudeTo),
      late: isLate(c.delay),
      state: statesTouched(c.state, c.stateTo),
    }))
    .groupBy("state")
    .agg((c) => ({ flights: count(), meanKm: c.km.mean(), lateShare: c.late.mean() }))
    .sort(["flights", "state"], { desc: [true, false] });
}
