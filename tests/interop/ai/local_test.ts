// Local models, through the real @huggingface/transformers and ONNX Runtime.
import { test } from "node:test";
import { pipeline } from "@huggingface/transformers";
import { col, DataType as T, fromColumns, WeftError } from "../../../mod.ts";
import { classifyImage, classifyText, embedImage, embedText, prompt } from "../../../src/ai/mod.ts";
import { picture, valuesOf } from "../../ai/support.ts";
import { assertAlmostEquals, assertEquals, assertRejects } from "../../support/assert.ts";
import { temporaryFolder } from "../../support/programs.ts";
import { writeModel } from "./tiny_models.ts";

const x = col("x");
const IMAGES = [
  picture(8, 5, "RGB", () => [0, 51, 255]),
  null,
  picture(3, 9, "RGBA", () => [255, 0, 102, 255]),
];

function assertVectors(actual, expected, tolerance) {
  assertEquals(
    actual.map((vector) => vector?.length),
    expected.map((vector) => vector?.length),
  );
  expected.forEach((vector, row) =>
    vector?.forEach((value, i) => assertAlmostEquals(actual[row][i], value, tolerance))
  );
}

test("embedText matches all-MiniLM-L6-v2 called directly on each text", async () => {
  const texts = [
    "A long sentence about the weather in Oslo.",
    "",
    null,
    "Ünï 😀",
    "word ".repeat(900),
    "cat",
  ];
  const frame = fromColumns({ x: texts }).select(
    embedText(x, { batchSize: 2 }),
  );
  assertEquals(
    String(frame.schema.fields[0].dtype),
    String(T.embedding(T.float32(), 384)),
  );
  const extract = await pipeline(
    "feature-extraction",
    "Xenova/all-MiniLM-L6-v2",
    {
      dtype: "fp32",
    },
  );
  const expected = [];
  for (const text of texts) {
    const options = { pooling: "mean", normalize: true };
    expected.push(text === null ? null : (await extract(text, options)).data);
  }
  await extract.dispose();
  assertVectors((await frame.toColumns()).x, expected, 1e-5);
});

test("embedImage gives each image's vector", async () => {
  using folder = temporaryFolder();
  const vectors = embedImage(x, {
    model: writeModel(folder.path, "clip"),
    dimensions: 3,
  });
  assertVectors(await valuesOf(IMAGES, vectors, T.image()), [
    [0, 0.2, 1],
    null,
    [1, 0, 0.4],
  ], 0.01);
});

test("classifyImage picks among the model's labels, or the caller's", async () => {
  using folder = temporaryFolder();
  const own = classifyImage(x, {
    model: writeModel(folder.path, "imageClassifier"),
  });
  assertEquals(await valuesOf(IMAGES, own, T.image()), ["blue", null, "red"]);
  const [model, labels] = [writeModel(folder.path, "clip"), [
    "red rose",
    "green leaf",
  ]];
  for (const batchSize of [1, 16]) {
    const given = classifyImage(x, { model, labels, batchSize });
    assertEquals(await valuesOf(IMAGES, given, T.image()), [
      "green leaf",
      null,
      "red rose",
    ]);
  }
});

test("classifyText picks among the model's labels, or the caller's", async () => {
  using folder = temporaryFolder();
  const texts = ["a deep and blue sea", null, "red"];
  const own = classifyText(x, {
    model: writeModel(folder.path, "textClassifier"),
  });
  assertEquals(await valuesOf(texts, own), ["blue", null, "red"]);
  const [model, labels] = [writeModel(folder.path, "entailment"), [
    "red rose",
    "blue sky",
  ]];
  assertEquals(await valuesOf(texts, classifyText(x, { model, labels })), [
    labels[1],
    null,
    labels[0],
  ]);
});

test("prompt continues each text with a local model", async () => {
  using folder = temporaryFolder();
  const answer = prompt(["Go on:", x], {
    model: writeModel(folder.path, "writer"),
  });
  const answers = await valuesOf(["red", null, "green"], answer.str.trim());
  assertEquals(answers, ["green blue", null, "blue"]);
});

test("a model that cannot be loaded is an error, whatever onError says", async () => {
  using folder = temporaryFolder();
  const vectors = embedText(x, {
    model: folder.path,
    local: { local_files_only: true },
    onError: "null",
  });
  await assertRejects(
    () => valuesOf(["a"], vectors),
    WeftError,
    "embedText failed to start",
  );
});
