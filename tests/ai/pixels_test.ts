// What is done to images, tensors and embeddings without any optional package.
import { test } from "node:test";
import { col, DataType as T, fromColumns, func, WeftError } from "../../mod.ts";
import { notebookBundle } from "../../src/api/display/mod.ts";
import { planOf } from "../../src/api/internals.ts";
import { assert, assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import { picture, valuesOf } from "./support.ts";

const x = col("x");
const grid = picture(3, 2, "LA", (x, y) => [10 * y + x, 200]);
const typeOf = (type, expression) =>
  String(fromColumns({ x: [] }, { schema: { x: type } }).select(expression).schema.fields[0].dtype);

test("width, height, channels and mode", async () => {
  for (const type of [T.image(), T.image("LA"), T.image("LA", 2, 3)]) {
    for (const [name, value] of Object.entries({ width: 3, height: 2, channels: 2, mode: "LA" })) {
      assertEquals(await valuesOf([grid, null], x.image[name](), type), [value, null]);
    }
  }
});

test("crop takes one box or a box for each row, and refuses one that sticks out", async () => {
  const corner = picture(2, 1, "LA", (x) => [11 + x, 200]);
  const box = { x: 1, y: 1, width: 2, height: 1 };
  assertEquals(await valuesOf([grid], x.image.crop(box), T.image("LA")), [corner]);
  const boxes = [[1, 1, 2, 1], [2, 1, 2, 1], [0, 0, 1], [null, 0, 1, 1], null];
  const frame = fromColumns({ x: Array(5).fill(grid), boxes }, { schema: { x: T.image() } });
  const cropped = await frame.select(x.image.crop(col("boxes"), { onError: "null" })).toColumns();
  assertEquals(cropped.x, [corner, null, null, null, null]);
  const strict = frame.select(x.image.crop(col("boxes")));
  await assertRejects(() => strict.toRows(), WeftError, "Cannot crop 2 x 1 pixels at (2, 1)");
});

test("toMode scales samples, weighs grey by BT.601, and adds or drops alpha", async () => {
  const orange = picture(1, 1, "RGBA", () => [255, 102, 0, 51]);
  const expected = {
    L: [136],
    LA: [136, 51],
    RGB: [255, 102, 0],
    RGBA16: [65535, 102 * 257, 0, 51 * 257],
    RGB32F: [1, 0.4, 0],
  };
  for (const [mode, samples] of Object.entries(expected)) {
    const converted = await valuesOf([orange], x.image.toMode(mode), T.image());
    assertEquals(converted, [picture(1, 1, mode, () => samples)]);
  }
  assertEquals(await valuesOf([picture(1, 1, "L", () => [7])], x.image.toMode("RGBA"), T.image()), [
    picture(1, 1, "RGBA", () => [7, 7, 7, 255]),
  ]);
});

test("a shape is fixed wherever it is known", () => {
  const box = { x: 0, y: 0, width: 4, height: 2 };
  const cases = [
    [T.image("RGB"), x.image.resize(4, 2), T.image("RGB", 2, 4)],
    [T.image("RGB"), x.image.resize(4, 2, { fit: "inside" }), T.image("RGB")],
    [T.image(), x.image.resize(4, 2), T.image()],
    [T.image("L16"), x.image.crop(box).image.toMode("LA"), T.image("LA", 2, 4)],
    [T.image("RGB", 2, 4), x.image.toTensor(), T.tensor(T.uint8(), [2, 4, 3])],
    [T.image("L16"), x.image.toTensor(), T.tensor(T.uint16())],
  ];
  for (const [from, expression, to] of cases) assertEquals(typeOf(from, expression), String(to));
  assertThrows(() => typeOf(T.binary(), x.image.width()), WeftError, "Use image.decode() first");
});

test("tensors and embeddings reach functions as typed arrays", async () => {
  const kind = func((value) => `${(value.data ?? value).constructor.name} ${value.shape}`, {
    returns: String,
  });
  assertEquals(await valuesOf([grid], kind(x.image.toTensor()), T.image()), ["Uint8Array 2,3,2"]);
  const vector = x.cast(T.embedding(T.float32(), 4));
  const square = vector.cast(T.tensor(T.float32(), [2, 2]));
  const lists = [[1, 2, 3, 4], null];
  assertEquals(await valuesOf(lists, kind(vector)), ["Float32Array undefined", null]);
  assertEquals(await valuesOf(lists, kind(square)), ["Float32Array 2,2", null]);
  assertEquals(await valuesOf(lists, square.cast([Number])), lists);
  await assertRejects(() => valuesOf([[1, 2]], vector), WeftError);
});

test("the hash is near for a larger, brighter copy, and far for another picture", async () => {
  const blobs = (size, seed, lift) =>
    picture(size, size, "L", (x, y) => {
      const [u, v] = [x / size, y / size];
      return [
        100 + lift + 45 * Math.sin(seed * u * u + seed * v) +
        45 * Math.cos(1.5 * seed * u * v + 2 + seed),
      ];
    });
  const frame = fromColumns({
    x: [blobs(64, 11, 0), blobs(64, 11, 0)],
    other: [blobs(160, 11, 30), blobs(64, -23, 0)],
  }, { schema: { x: T.image(), other: T.image() } });
  const distance = x.image.hash().binary.hammingDistance(col("other").image.hash());
  const [near, far] = (await frame.select(distance).toColumns()).x;
  assert(near <= 6 && far >= 20, `${near} and ${far}`);
  const flat = await valuesOf([picture(5, 5, "L", () => [9])], x.image.hash(), T.image());
  assertEquals(flat, [Uint8Array.of(0x80, 0, 0, 0, 0, 0, 0, 0)]);
});

test("a notebook's table has thumbnails, and its text stays text", () => {
  const markup = `<img src=x onerror="alert('&')">`;
  const image = picture(1, 2, "RGB", (_, y) => [1 + y, 3, 4]);
  const frame = fromColumns({ [markup]: [markup, null], image: [image, null] }, {
    schema: { image: T.image() },
  });
  const html = notebookBundle(planOf(frame))["text/html"];
  assertEquals(html.match(/<img/g).length, 1);
  assertEquals(
    html.split("&#60;img src=x onerror=&#34;alert(&#39;&#38;&#39;)&#34;&#62;").length,
    3,
  );
  const bmp = Buffer.from(/base64,([^"]*)/.exec(html)[1], "base64");
  assertEquals([bmp.readInt32LE(18), bmp.readInt32LE(22)], [1, 2]);
  assertEquals([...bmp.subarray(54)], [4, 3, 2, 0, 4, 3, 1, 0]);
});
