// The URL and image functions from SQL. Those that need sharp are in tests/interop.
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { DataType as T, fromColumns, sql, sqlExpr, WeftError } from "../../mod.ts";
import { assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import { temporaryFolder } from "../support/programs.ts";
import { picture, serve, valuesOf } from "./support.ts";

const rowsOf = async (text, options?) => (await sql(text, options)).toRows();
const ramp = (width) => picture(width, 2, "L", (x, y) => [10 * y + x]);
const tables = {
  t: fromColumns({ i: [ramp(3), ramp(3), ramp(4), null] }, { schema: { i: T.image("L") } }),
};

test("url_download takes its options by name", async () => {
  await using server = await serve(({ path, headers }, response) =>
    response.writeHead(path === "/gone" ? 404 : 200).end(headers["x-key"])
  );
  const download = sqlExpr(
    "cast(url_download(x, on_error => 'null', max_connections => 1, headers => $1) as text)",
    { params: [{ [server.url]: { "x-key": "k" } }] },
  );
  assertEquals(await valuesOf([server.url, `${server.url}/gone`, null], download), [
    "k",
    null,
    null,
  ]);
  const guarded = sqlExpr("url_download(x, allow => {'schemes': ['https']})");
  await assertRejects(() => valuesOf([server.url], guarded), WeftError, "allow.schemes");
  assertEquals(server.requests.length, 2);
});

test("url_upload writes to a folder or to each row's path, once for each call", async () => {
  using folder = temporaryFolder();
  const [{ a, b, c }] = await rowsOf(
    "select url_upload(v, $1) as a, url_upload(v, $1) as b, url_upload(v, $1 || '/' || v) as c from (values ('hi')) t(v)",
    { params: [folder.path] },
  );
  assertEquals([a, b, c].map((path) => readFileSync(path, "utf8")), ["hi", "hi", "hi"]);
  assertEquals([c, readdirSync(folder.path).length], [`${folder.path}/hi`, 3]);
});

test("without fileAccess nothing is downloaded or uploaded, and the rest works", async () => {
  using folder = temporaryFolder();
  const options = { fileAccess: false, params: [folder.path] };
  for (
    const call of ["url_download($1)", "URL_Upload('a', $1)", `image_decode("url_download"($1))`]
  ) {
    await assertRejects(() => sql(`select ${call}`, options), WeftError, "fileAccess is off");
    assertThrows(() => tables.t.select(sqlExpr(call, options)), WeftError, "fileAccess is off");
  }
  const parsed = await rowsOf("select url_parse('http://a.test:81/b').port as port", {
    fileAccess: false,
  });
  assertEquals(parsed, [{ port: 81 }]);
});

test("image functions nest, and serve as group keys", async () => {
  const grouped =
    "select image_width(i) as w, count(*) as n from t group by image_width(i) order by w";
  assertEquals(await rowsOf(grouped, { tables }), [{ w: 3, n: 2 }, { w: 4, n: 1 }, {
    w: null,
    n: 1,
  }]);
  const [row] = await rowsOf(
    `select image_height(i) as h, image_mode(i) as m, image_channels(image_to_mode(i, 'RGBA')) as c,
       image_to_tensor(image_crop(i, [1, 1, 2, 1])) as part, octet_length(image_hash(i)) as size from t`,
    { tables },
  );
  const part = { data: Uint8Array.of(11, 12), shape: [1, 2, 1] };
  assertEquals(row, { h: 2, m: "L", c: 4, part, size: 8 });
});

test("a wrong call says what is wrong", async () => {
  const cases = {
    "image_resize(i, 2)": "takes 3 arguments (image, width, height)",
    "image_resize(i, image_width(i), 2)": "The width of image_resize must be a constant",
    "image_resize(i, 2, 2, fitt => 'fill')": 'no option "fitt"',
    "image_resize(i, 2, 2, fit => 'fill', fit => 'fill')": "given twice",
    "image_resize(i, 2, 2, fit => i)": "Expected a constant",
    "image_width(i, fit => 'fill')": "by position",
    "image_width(1)": "takes images, not",
    "image_widht(i)": "image_width",
    "url_upload('a', null)": "takes a folder",
  };
  for (const [call, part] of Object.entries(cases)) {
    await assertRejects(() => sql(`select ${call} from t`, { tables }), WeftError, part);
  }
});
