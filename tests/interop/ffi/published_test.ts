import { test } from "node:test";
import fc from "fast-check";
import * as geo from "../../../examples/geo/mod.ts";
import * as h3 from "../../../examples/h3/mod.ts";
import * as html from "../../../examples/html/mod.ts";
import { col, fromColumns, loadExtension, WeftError } from "../../../mod.ts";
import { typesOf } from "../../ffi/every_type.ts";
import {
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
} from "../../support/assert.ts";
import { sessionWith } from "../../support/settings.ts";
import { assertCoversAll, assertSameAsDaft } from "./daft.ts";
import { fetchPublished, runExample } from "./libraries.ts";

fetchPublished("daft_h3", h3);
fetchPublished("daft_html", html);
fetchPublished("daft_geo", geo);

/** Numbers in a range, and some nulls. */
function numbers(limit, seed) {
  const thousandths = fc.integer({ min: -1000 * limit, max: 1000 * limit });
  const values = fc.option(thousandths.map((value) => value / 1000), { freq: 12 });
  return fc.sample(values, { seed, numRuns: 500, unbiased: true });
}

test("every function of daft-h3 gives what it gives in Daft, for cells in both forms", async () => {
  const odd = Array.from({ length: 500 }, (_, i) => ["85283473fffffff", "zz", null, ""][i % 4]);
  const frame = fromColumns({ lat: numbers(90, 1), lng: numbers(180, 2), odd });
  const cell = ["h3_latlng_to_cell", "lat", "lng", { value: 9, type: "uint8" }];
  const calls = { cell };
  const radius = { value: 2, type: "uint32" };
  for (
    const [form, input] of Object.entries({ cell, text: ["h3_cell_to_str", cell], odd: "odd" })
  ) {
    for (const name of ["to_lat", "to_lng", "to_str", "resolution", "is_valid"]) {
      calls[`${form}_${name}`] = [`h3_cell_${name}`, input];
    }
    calls[`${form}_parent`] = ["h3_cell_parent", input, { value: 4, type: "uint8" }];
    calls[`${form}_disk`] = ["h3_grid_disk", input, radius];
    calls[`${form}_ring`] = ["h3_grid_ring", input, radius];
    calls[`${form}_disk_text`] = ["h3_cell_to_str", calls[`${form}_disk`]];
    const coarse = calls[`${form}_parent`];
    const centre = ["lat", "lng"].map((axis) => [`h3_cell_to_${axis}`, coarse]);
    const near = ["h3_latlng_to_cell", ...centre, cell[3]];
    calls[`${form}_distance`] = ["h3_grid_distance", input, near];
    if (form !== "cell") calls[`${form}_parsed`] = ["h3_str_to_cell", input];
  }
  await assertCoversAll(h3, calls);
  await assertSameAsDaft([h3], frame, calls);
});

test("every function of daft-html gives what it gives in Daft", async () => {
  const pages = (i) => [
    `<title>Seite ${i} ü</title><meta name="description" content="d${i}"><h1>🧵</h1>`,
    `<p>One <a href="/${i}">two</a><a>three<a href="">four</p><script>x</script>`,
    `<table><tr><th>a<th>b<tr><td>${i}<td>|</table>`,
    "",
    null,
  ];
  const frame = fromColumns({ page: Array.from({ length: 40 }, (_, i) => pages(i)).flat() });
  const calls = Object.fromEntries([
    ["to_text"],
    ["get_title"],
    ["text_ratio"],
    ["extract_links"],
    ["extract_tables"],
    ["extract_meta", "description"],
    ["extract_text", "h1, td"],
    ["get_attribute", "a", "href"],
    ["has_element", "table"],
    ["count_elements", "a"],
  ].map((
    [name, ...texts],
  ) => [name, [`html_${name}`, "page", ...texts.map((value) => ({ value }))]]));
  await assertCoversAll(html, calls);
  await assertSameAsDaft([html], frame, calls);
});

test("every function of daft-geo gives what it gives in Daft", async () => {
  const frame = fromColumns({ a: numbers(90, 3), b: numbers(90, 4), c: numbers(90, 5) });
  const callsOn = (point, other) => ({
    point,
    distance: ["geo_distance", point, other],
    x: ["geo_x", point],
    y: ["geo_y", other],
  });
  const flat = callsOn(["geo_point2d", "a", "b"], ["geo_point2d", "c", "a"]);
  flat.haversine = flat.distance.with(0, "geo_haversine");
  const solid = callsOn(["geo_point3d", "a", "b", "c"], ["geo_point3d", "c", "c", "a"]);
  await assertCoversAll(geo, [...Object.values(flat), solid.point]);
  // Daft takes one kind of point for the other when a query has both.
  await assertSameAsDaft([geo], frame, flat);
  await assertSameAsDaft([geo], frame, solid);
});

test("the h3 wrappers give the values in H3's own documentation", async () => {
  using _ = sessionWith();
  await loadExtension(h3);
  const cell = h3.latLngToCell(col("lat"), col("lng"), 5);
  const frame = fromColumns({ lat: [37.345793], lng: [-121.976376] });
  const [{ lat, lng, disk, ring, ...rest }] = await frame.select({
    text: h3.cellToStr(cell),
    parsed: h3.strToCell("85283473fffffff"),
    parentResolution: h3.cellResolution(h3.cellParent(cell, 2)),
    isValid: h3.cellIsValid(cell),
    distance: h3.gridDistance(cell, cell),
    lat: h3.cellToLat(cell),
    lng: h3.cellToLng(cell),
    disk: h3.gridDisk(cell, 2),
    ring: h3.gridRing(cell, 2),
  }).toRows();
  const [text, parsed] = ["85283473fffffff", 0x85283473fffffffn];
  assertEquals(rest, { text, parsed, parentResolution: 2, isValid: true, distance: 0 });
  assertEquals([disk.length, ring.length], [1 + 6 + 12, 12]);
  assertAlmostEquals(lat, 37.345793);
  assertAlmostEquals(lng, -121.976376);
  const tooFine = frame.select(h3.latLngToCell(col("lat"), col("lng"), 16));
  await assertRejects(() => tooFine.toRows(), WeftError, "h3_latlng_to_cell failed");
});

test("the html wrappers call the functions that they describe", async () => {
  using _ = sessionWith();
  await loadExtension(html);
  const page = col("page");
  const source = '<title>T</title><meta name="m" content="c"><a href="/x">link</a>';
  const [{ ratio, ...rest }] = await fromColumns({ page: [source] }).select({
    texts: html.toText(page),
    title: html.title(page),
    ratio: html.textRatio(page),
    links: html.links(page),
    tables: html.tables(page),
    meta: html.meta(page, "m"),
    text: html.text(page, "a"),
    href: html.attribute(page, "a", "href"),
    has: html.has(page, "p"),
    count: html.count(page, "a"),
  }).toRows();
  assertEquals(Object.values(rest), ["link", "T", ["/x"], [], "c", "link", "/x", false, 1]);
  assertAlmostEquals(ratio, 4 / source.length);
});

test("daft-geo's points stay extension types through a sort and a collect", async () => {
  using _ = sessionWith();
  await loadExtension(geo);
  const n = col("n");
  const points = await fromColumns({ n: [3, 0] })
    .select("n", { flat: geo.point2d(n, 4), solid: geo.point3d(n, 4, 12) }).sort("n").collect();
  assertEquals(typesOf(points), ["n: Int64", `flat: ${geo.Point2D}`, `solid: ${geo.Point3D}`]);
  const measures = points.select({
    x: geo.x(col("flat")),
    y: geo.y(col("solid")),
    length: geo.distance(col("solid"), geo.point3d(0, 4, 8)),
  });
  assertEquals(await measures.toColumns(), { x: [0, 3], y: [4, 4], length: [4, 5] });
});

test("the examples of published extensions run", () => {
  assertStringIncludes(runExample("h3"), "871fb4662ffffff");
  assertStringIncludes(runExample("html"), "Weaving");
  assertStringIncludes(runExample("geo"), "Quito");
});
