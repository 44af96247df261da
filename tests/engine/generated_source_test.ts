import { test } from "node:test";
import { col, fromColumns, when } from "../../mod.ts";
import { assert, assertEquals } from "../support/assert.ts";

function query([number, text, key], [bound, word]) {
  const frame = fromColumns({ [number]: [1, 5], [text]: ["a", word], [key]: [1, 1] });
  return frame.where(col(number).gt(bound).and(col(text).eq(word)))
    .join(frame.select(key).distinct(), { on: key })
    .withColumn(
      number,
      when(col(text).ne(word + word), col(number).add(bound + 1)).otherwise(bound + 2),
    )
    .groupBy(text).agg(col(number).sum());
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
  assertEquals(await odd.toRows(), [{ "*/ \n": hostile, [hostile]: 9 }]);
});
