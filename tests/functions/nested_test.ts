import { test } from "node:test";
import {
  col,
  DataType,
  fromColumns,
  func,
  list,
  listRange,
  mapFromLists,
  struct,
  WeftError,
  when,
} from "../../mod.ts";
import { assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import {
  agreesWithDuckDb,
  c,
  combinations,
  fn,
  seededRandom,
  text,
  typeOf,
  valuesOf,
} from "./harness.ts";

const { l, n, m, x } = c;
const NUMBERS = [null, [], [null], [3, 1, null, 3, 2], [-7], [2n ** 62n, 5, -(2n ** 62n)], [
  1,
  1,
  1,
  2,
]];
const TEXTS = [null, [], ["b", null, "", "é", "b", "a"], ["😀"], [null, null]];

const ANY_LIST = [
  [l.list.length(), "len(l)"],
  [l.list.count(), "list_count(l)"],
  [l.list.get(n), "l[if(n < 0, n, n + 1)]"],
  [fn("listExtract", l, n), "l[n]"],
  [fn("listSlice", l, n, -2), "l[n:-2]"],
  [l.list.slice(1, n), "l[2:if(n < 0, n - 1, n)]"],
  [l.list.min(), "list_min(l)"],
  [l.list.max(), "list_max(l)"],
  [l.list.sort(), "list_sort(l, 'asc', 'nulls last')"],
  [l.list.sort({ desc: true }), "list_sort(l, 'desc', 'nulls first')"],
  [l.list.sort({ desc: true, nullsFirst: false }), "list_sort(l, 'desc', 'nulls last')"],
  [l.list.distinct().list.sort(), "list_sort(list_distinct(l))"],
  [l.list.reverse(), "list_reverse(l)"],
  [l.list.dropNull(), "list_filter(l, lambda v: v is not null)"],
  [l.list.contains(l.list.get(-1)), "list_contains(l, l[-1])"],
  [
    l.list.indexOf(l.list.max()),
    "if(list_max(l) is null, null, list_position(l, list_max(l)) - 1)",
  ],
  [l.list.append(l.list.get(0)), "list_append(l, l[1])"],
  [l.list.concat(l.list.reverse()), "list_concat(l, list_reverse(l))"],
  [list(l, null, l).list.flatten(), "flatten([l, null, l])"],
  [l.list.chunk(2).list.flatten(), "l"],
  [l.list.chunk(2).list.get(1), "nullif(l[3:4], [])"],
  [l.list.valueCounts().map.get(l.list.get(0)), "list_histogram(l)[l[1]]"],
  [l.eq(l.list.sort()), "l = list_sort(l, 'asc', 'nulls last')"],
  [l.lt(l.list.reverse()), "l < list_reverse(l)"],
  [
    l.list.map((item) => item.isNull().or(n.gt(0))),
    "list_transform(l, lambda v: v is null or n > 0)",
  ],
  [
    l.list.filter((item) => item.ne(l.list.get(n))),
    "list_filter(l, lambda v: v != l[if(n < 0, n, n + 1)])",
  ],
  [struct({ a: l, b: n }).struct.get("a"), "l"],
  [when(n.gt(0), struct(l, n)).struct.get("n"), "if(n > 0, n, null)"],
  [struct(l, n).toJsonText(), "to_json({l: l, n: n})::varchar"],
];

const INDICES = ["INT", [null, -9, -2, 0, 1, 4]];

agreesWithDuckDb("lists of integers", combinations({ l: ["BIGINT[]", NUMBERS], n: INDICES }), [
  ...ANY_LIST,
  [l.list.sum(), "list_sum(l)"],
  [l.list.median(), "list_median(l)"],
  [l.list.stddev(), "list_stddev_samp(l)"],
  [l.list.map((item) => item.gt(1)).list.boolAnd(), "list_bool_and([v > 1 for v in l])"],
  [l.list.map((item) => item.gt(2)).list.boolOr(), "list_bool_or([v > 2 for v in l])"],
  [text(l.cast("DECIMAL(30,2)[]").list.sum()), "list_sum(l::decimal(30,2)[])::varchar"],
  [l.tryCast("TINYINT[]"), "try_cast(l as tinyint[])"],
  [l.cast("VARCHAR[]"), "l::varchar[]"],
  [l.cast("DOUBLE[]"), "l::double[]"],
  [l.tryCast("BIGINT[1]"), "if(len(l) = 1, l, null)"],
  [list(n, 1.5, null), "[n, 1.5::double, null]"],
  [list(n, 2, null).list.mean(), "list_avg([n, 2, null])"],
  [listRange(n, 3, 2), "range(n, 3, 2)"],
  [l.toJsonText().json.decode("BIGINT[]"), "l"],
]);

agreesWithDuckDb("lists of texts", combinations({ l: ["VARCHAR[]", TEXTS], n: INDICES }), [
  ...ANY_LIST,
  [l.list.join("–"), "if(l is null, null, coalesce(array_to_string(l, '–'), ''))"],
  [
    l.list.map((item) => item.str.split("").list.map((letter) => letter.str.concat(item, n))),
    "list_transform(l, lambda v: list_transform(string_split(v, ''), lambda w: w || v || n))",
  ],
]);

const MAPS = [null, new Map(), new Map([["a", 1], ["é", null], ["", 3]]), new Map([["b", 2]])];
const MAP = ["MAP(VARCHAR, INT)", MAPS, DataType.map(String, "INT")];

agreesWithDuckDb("maps", combinations({ m: MAP, x: ["VARCHAR", [null, "a", "é", "", "z"]] }), [
  [m.map.get(x), "m[x]"],
  [m.map.contains(x), "map_contains(m, x)"],
  [m.map.keys(), "map_keys(m)"],
  [m.map.values(), "map_values(m)"],
  [m.map.entries(), "map_entries(m)"],
  [m.map.length(), "cardinality(m)"],
  [mapFromLists(m.map.keys(), m.map.values()).toJsonText(), "to_json(m)::varchar"],
]);

const VECTORS = [null, [1, 2, 3, 4, 5], [-0.5, 0.25, 8, 0, 1e3], [5, 4, 3, 2, 1]];

for (const type of [DataType.embedding("REAL", 5), DataType.list(Number)]) {
  const QUERY = [0.1, -2, 3, 0, 7];
  agreesWithDuckDb(
    String(type),
    combinations({ l: ["DOUBLE[]", VECTORS, type], m: ["DOUBLE[]", VECTORS, type] }),
    [
      [l.vector.cosineDistance(m), "list_cosine_distance(l, m)"],
      [l.vector.cosineDistance(QUERY), `list_cosine_distance(l, [${QUERY}])`],
      [
        l.vector.cosineSimilarity(Float64Array.from(QUERY)),
        `list_cosine_similarity(l, [${QUERY}])`,
      ],
      [l.vector.dotProduct(m), "list_dot_product(l, m)"],
      [l.vector.dotProduct([1, 2, 3, 4, 5]), "list_dot_product(l, [1, 2, 3, 4, 5])"],
      [l.vector.euclideanDistance(m), "list_distance(l, m)"],
      [l.vector.euclideanDistance(QUERY), `list_distance(l, [${QUERY}])`],
      [l.vector.manhattanDistance(m), "list_sum([abs(l[i] - m[i]) for i in range(1, 6)])"],
      [l.vector.pearsonCorrelation(m), "(select corr(l[i], m[i]) from range(1, 6) r(i))"],
      [l.vector.norm(), "sqrt(list_dot_product(l, l))"],
      [l.vector.normalize().vector.norm().round(5), "if(l is null, null, 1)"],
      [l.list.slice(1, -1), "l[2:4]"],
    ],
  );
}

// Long enough for SIMD, with a remainder, and more than one window of them.
const random = seededRandom(11);
const longVector = () => Array.from({ length: 387 }, () => Math.round(random() * 512 - 256) / 64);
const [LONG_QUERY, LONG_VECTORS] = [
  longVector(),
  Array.from({ length: 100 }, (_, row) => row % 9 === 0 ? null : longVector()),
];

agreesWithDuckDb("long embeddings", {
  l: ["DOUBLE[]", LONG_VECTORS, DataType.embedding("REAL", 387)],
  m: ["DOUBLE[]", LONG_VECTORS.map(() => LONG_QUERY)],
}, [
  [l.vector.cosineDistance(LONG_QUERY), "list_cosine_distance(l, m)"],
  [l.vector.dotProduct(LONG_QUERY), "list_dot_product(l, m)"],
  [l.vector.euclideanDistance(LONG_QUERY), "list_distance(l, m)"],
]);

test("vectors of different lengths, or with a null, are errors", async () => {
  const embedding = DataType.embedding("REAL", 3);
  assertThrows(() => typeOf(x.vector.dotProduct([1, 2]), embedding), WeftError, "got 3 and 2");
  await assertRejects(
    () => valuesOf(x.vector.dotProduct([1, 2]), [[1.5]]),
    WeftError,
    "got 1 and 2",
  );
  await assertRejects(() => valuesOf(x.vector.norm(), [[1.5, null]]), WeftError, "null in it");
});

test("lists, embeddings and tensors cast to one another", async () => {
  const [pair, grid, free] = [
    DataType.embedding("REAL", 4),
    DataType.tensor("INT", [2, 2]),
    DataType.tensor("DOUBLE"),
  ];
  const lists = [[1, 2, 3, 4], null, [5], [1, null, 3, 4]];
  const onlyFirst = (value) => [value, null, null, null];
  assertEquals(await valuesOf(x.tryCast(pair), lists), onlyFirst(Float32Array.of(1, 2, 3, 4)));
  assertEquals(
    await valuesOf(x.tryCast(pair).cast(grid), lists),
    onlyFirst({ data: Int32Array.of(1, 2, 3, 4), shape: [2, 2] }),
  );
  assertEquals(
    await valuesOf(x.tryCast(grid).cast(free), lists),
    onlyFirst({ data: Float64Array.of(1, 2, 3, 4), shape: [2, 2] }),
  );
  assertEquals(await valuesOf(x.tryCast(free).cast("INT[]"), lists), [
    [1, 2, 3, 4],
    null,
    [5],
    null,
  ]);
  assertEquals(await valuesOf(x.tryCast(free).tryCast(grid), lists), onlyFirst(null));
  assertEquals(
    await valuesOf(x.tryCast(grid).cast(free).cast(grid).cast("INT[]"), lists),
    onlyFirst([1, 2, 3, 4]),
  );
  await assertRejects(() => valuesOf(x.cast(pair), lists), WeftError, "Cannot cast [5]");
  const image = { data: Uint8Array.of(1, 2), height: 1, width: 2, mode: "L" };
  assertEquals(await valuesOf(x.cast(free), [image], DataType.image()), [{
    data: Float64Array.of(1, 2),
    shape: [1, 2, 1],
  }]);
});

test("a list's callback may call a UDF, and guards protect it", async () => {
  const halve = func((value) => value % 2 === 0 ? value / 2 : NaN, { returns: "BIGINT" });
  const halves = x.list.map((item) => when(item.mod(2).eq(0), halve(item)));
  assertEquals(await valuesOf(halves, [[2, 3, null], null, [], [8]]), [[1, null, null], null, [], [
    4,
  ]]);
  const frame = fromColumns({ x: [[1, 2]], item: [10] });
  assertEquals(await frame.select(x.list.map((item) => item.add(col("item")))).toRows(), [{
    x: [11, 12],
  }]);
  assertThrows(() => frame.select(x.list.map((item) => item.sum())), WeftError, "list.sum()");
  assertThrows(() => x.list.filter((item) => item === 1), WeftError, "must return one");
});

test("structs and maps refuse what they cannot hold", async () => {
  assertThrows(() => typeOf(struct(x, x)), WeftError, 'two members named "x"');
  assertThrows(
    () => typeOf(struct({ name: x }).struct.get("nmae")),
    WeftError,
    'Did you mean "name"?',
  );
  await assertRejects(() => valuesOf(mapFromLists(x, x), [[1, 1]]), WeftError, "keys that differ");
  assertEquals(await valuesOf(struct({ ["__proto__"]: x }).struct.get("__proto__"), [1]), [1]);
});
