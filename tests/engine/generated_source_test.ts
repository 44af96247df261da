import { test } from "node:test";
import { col, fromColumns, when } from "../../mod.ts";
import { assert, assertEquals, assertStringIncludes } from "../support/assert.ts";

function query([number, text, key], [bound, word]) {
  const frame = fromColumns({ [number]: [1, 5], [text]: ["a", word], [key]: [1, 1] });
  return frame.where(col(number).pow(bound).gt(bound).and(col(text).eq(word)))
    .join(frame.select(key).distinct(), { on: key })
    .withColumn(
      number,
      when(col(text).ne(word + word), col(number).pow(bound)).otherwise(bound + 2),
    )
    .groupBy(text).agg(col(number).mod(bound + 4.5).sum());
}

function loopsOf(frame) {
  const explained = frame.explain({ all: true });
  return [...explained.matchAll(/^( +)function loop\([^]*?^\1\}$/gm)].map(([source]) => source);
}

test("names and literals never reach generated source", async () => {
  const hostile = '"; throw new Error("injected"); `${0}` /*';
  const plain = query(["n", "t", "k"], [2, "word"]);
  const odd = query([hostile, "*/ \n", "__proto__"], [3, hostile]);
  assert(loopsOf(plain).length >= 3);
  assertEquals(loopsOf(odd), loopsOf(plain));
  assertEquals(await odd.toRows(), [{ "*/ \n": hostile, [hostile]: 125 % 7.5 }]);
});

test("explain names the kernels of each step", () => {
  const lines = query(["n", "t", "k"], [2, "word"]).explain({ all: true }).split("\n");
  const named = lines.filter((line) => line.trim().startsWith("kernels: ")).join();
  for (
    const kernel of ["compareText", "selectBits", "searchDenseKeys", "searchKeys", "addFloats"]
  ) {
    assertStringIncludes(named, kernel);
  }
});
