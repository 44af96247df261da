import { fileURLToPath } from "node:url";
import { DATA, FLIGHTS } from "../../examples/flights/query.ts";
import { sqlText } from "../harness/duckdb.ts";

/** The flights example for DuckDB, with the extension's and the functions' logic in SQL. */
export function flightsSql(files: URL[] = [FLIGHTS]): string {
  const path = (url: URL): string => sqlText(fileURLToPath(url));
  return `
    with airports as (from read_csv(${path(new URL("airports.csv", DATA))})),
    legs as (
      select
        2 * 6371.0088 * asin(sqrt(
          pow(sin(radians(b.latitude - a.latitude) / 2), 2) +
          cos(radians(a.latitude)) * cos(radians(b.latitude)) *
          pow(sin(radians(b.longitude - a.longitude) / 2), 2))) as km,
        delay >= 15 as late,
        unnest(if(a.state = b.state, [a.state], [a.state, b.state])) as state
      from read_parquet([${files.map(path)}])
      join airports a on origin = a.iata
      join airports b on destination = b.iata)
    select state, count(*) as flights, avg(km) as meanKm, avg(late::int) as lateShare
    from legs group by state order by flights desc, state`;
}
