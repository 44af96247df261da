// A plain function of one row, with a struct result spread into columns.
import { fromColumns, func } from "../../mod.ts";

const parseLink = func((link: string) => {
  const { hostname, searchParams } = new URL(link);
  return { host: hostname, campaign: searchParams.get("campaign") };
}, { returns: { host: String, campaign: String }, unnest: true, onError: "null" });

const visits = fromColumns({
  link: ["https://example.com/?campaign=spring", "https://example.org/about", "not a link"],
});

await visits.withColumns((c) => parseLink(c.link)).show();
