import fc from "fast-check";
import { test } from "node:test";
import { format as csv } from "../../src/io/formats/csv/mod.ts";
import { format as json } from "../../src/io/formats/json/mod.ts";
import { WeftError } from "../../src/support/mod.ts";
import { DataType } from "../../src/types/mod.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";
import { bytesOf, readWith, writeWith } from "./text_harness.ts";

const check = (numRuns, ...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 6, numRuns });

const text = fc.string({ unit: fc.constantFrom(...'ab1 ,;"\\\n\r\t{}[]:é😀'), maxLength: 6 });
const int64 = fc.oneof(fc.integer().map(BigInt), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n))
  .map((value) => Number.isSafeInteger(Number(value)) ? Number(value) : value);
const float = fc.oneof(fc.double(), fc.integer().map((value) => value / 1000));
const nullable = (values) => fc.option(values, { freq: 4 });
const lineBreak = fc.constantFrom("\n", "\r\n", "\r");

/** RFC 4180, written without Weft. */
function toCsv(rows, ending) {
  const cell = (value) =>
    typeof value === "string" && /^$|^ *"|[,\r\n]/.test(value)
      ? `"${value.replaceAll('"', '""')}"`
      : value ?? "";
  return [["s", "n", "t"], ...rows].map((row) => row.map(cell).join(",") + ending).join("");
}
const csvRows = fc.array(fc.tuple(nullable(text), int64, nullable(text)), { maxLength: 5 });

const record = fc.record({
  s: nullable(text),
  n: nullable(fc.integer()),
  l: nullable(
    fc.array(nullable(fc.record({ t: text }, { noNullPrototype: true })), { maxLength: 2 }),
  ),
}, { requiredKeys: [], noNullPrototype: true });
const jsonFile = fc.tuple(fc.array(record, { minLength: 1, maxLength: 4 }), fc.boolean(), fc.nat(1))
  .map(([records, array, indent]) => ({
    records,
    content: array
      ? JSON.stringify(records, null, indent)
      : records.map((one) => JSON.stringify(one, null, indent)).join("\n"),
  }));

test("csv: the same rows at every cut", () =>
  check(30, csvRows, lineBreak, fc.integer({ min: 1, max: 3 }), async (rows, ending, batchSize) => {
    const content = bytesOf(toCsv(rows, ending));
    for (let pieceBytes = 1; pieceBytes <= content.length; pieceBytes++) {
      const options = { pieceBytes, batchSize, schema: { s: String, t: String } };
      assertEquals((await readWith(csv, content, options)).rows, rows);
    }
  }));

test("json: the same rows at every cut", () =>
  check(25, jsonFile, fc.integer({ min: 1, max: 3 }), async ({ records, content }, batchSize) => {
    for (let pieceBytes = 1; pieceBytes <= bytesOf(content).length; pieceBytes++) {
      const { names, rows } = await readWith(json, content, { pieceBytes, batchSize });
      assertEquals(names, [...new Set(records.flatMap(Object.keys))]);
      assertEquals(rows, records.map((one) => names.map((name) => one[name] ?? null)));
    }
  }));

test("writers: what is written reads back", () => {
  const date = fc.date({ min: new Date(-1e14), max: new Date(3e14), noInvalidDate: true });
  const days = date.map((value) => new Date(Math.floor(+value / 864e5) * 864e5));
  const schema = {
    s: String,
    n: "BIGINT",
    f: Number,
    g: "REAL",
    d: "DATE",
    t: DataType.timestamp("us"),
    l: [String],
  };
  const row = fc.tuple(
    ...[text, int64, float, fc.float(), days, date, fc.array(text)].map(nullable),
  );
  return check(300, fc.array(row, { minLength: 1, maxLength: 8 }), async (rows) => {
    const columns = Object.entries(schema).map((field, i) => [...field, rows.map((one) => one[i])]);
    for (const format of [csv, json]) {
      const bytes = await writeWith(format, columns);
      assertEquals((await readWith(format, bytes, { schema, pieceBytes: 64 })).rows, rows);
    }
  });
});

test("numbers: every spelling gives the double that JS gives", () => {
  const digits = fc.bigInt(0n, 10n ** 20n).map(String);
  const spelling = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value.toExponential()),
    fc.tuple(digits, fc.nat(22), fc.constantFrom("", "e-3", "E+7")).map(
      ([all, places, exponent]) => {
        const padded = all.padStart(places + 2, "0");
        return `${padded.slice(0, -places - 1)}.${padded.slice(-places - 1)}${exponent}`;
      },
    ),
    // Exactly halfway between two doubles.
    fc.bigInt(2n ** 52n, 2n ** 53n).map((whole) => `-${whole}.5`),
  );
  return check(40, fc.array(spelling, { minLength: 500, maxLength: 500 }), async (texts) => {
    assertEquals((await readWith(json, `[${texts}]`)).rows.flat(), texts.map(Number));
  });
});

test("dates: every day of four centuries is read and written as JS has it", async () => {
  const days = Array.from({ length: 146_097 }, (_, day) => new Date((day - 70_000) * 864e5));
  const content = `d\n${days.map((day) => `${day.toISOString().slice(0, 10)}\n`).join("")}`;
  assertEquals((await readWith(csv, content)).rows.flat().map(Number), days.map(Number));
  assertEquals(await writeWith(csv, [["d", "DATE", days]]), bytesOf(content));
});

const edits = fc.array(
  fc.tuple(
    fc.nat(),
    fc.nat(2),
    fc.array(fc.oneof(fc.nat(255), fc.constantFrom(...bytesOf('",\n\r\\{}[]:0-e. '))), {
      maxLength: 2,
    }),
  ),
  { minLength: 1, maxLength: 3 },
);

function mutate(content, changes) {
  const bytes = [...bytesOf(content)];
  for (const [at, removed, added] of changes) {
    bytes.splice(at % (bytes.length + 1), removed, ...added);
  }
  return bytes;
}

/** The rows, or null after a `WeftError`. Any other error fails the test. */
function outcome(format, bytes, options) {
  return readWith(format, bytes, options).then(({ rows }) => rows, (error) => {
    if (error instanceof WeftError) return null;
    throw error;
  });
}

test("csv: damaged input gives a WeftError or the same rows at any cut", () => {
  const options = fc.constantFrom({}, { comment: "{" }, { escape: "\\" }, {
    allowVariableColumns: true,
  });
  return check(
    1500,
    csvRows,
    lineBreak,
    edits,
    options,
    fc.nat(20),
    async (rows, ending, changes, given, size) => {
      const bytes = mutate(toCsv(rows, ending), changes);
      assertEquals(
        await outcome(csv, bytes, { ...given, pieceBytes: size + 1 }),
        await outcome(csv, bytes, given),
      );
    },
  );
});

test("json: damaged input gives a WeftError or the same rows at any cut", () =>
  check(1500, jsonFile, edits, fc.nat(20), async ({ content }, changes, size) => {
    const bytes = mutate(content, changes);
    assertEquals(
      await outcome(json, bytes, { pieceBytes: size + 1 }),
      await outcome(json, bytes, {}),
    );
  }));

test("json: a damaged value is accepted only if JSON.parse accepts it", () =>
  check(1500, record, edits, async (value, changes) => {
    const damaged = new TextDecoder().decode(bytesOf(mutate(JSON.stringify([value]), changes)));
    const rows = await outcome(json, `{"v":[${damaged}],"end":0}`, { schema: { v: String } });
    if (rows !== null) assertEquals(JSON.parse(rows[0][0]), JSON.parse(`[${damaged}]`));
  }));

test("csv: numbers, dates and timestamps have JS's values, bare or in quotes", () => {
  const float = fc.oneof(
    fc.tuple(fc.bigInt(-(10n ** 18n), 10n ** 18n), fc.integer({ min: 1, max: 17 })).map((
      [all, places],
    ) =>
      String(all).replace(/\d+/, (digits) => digits.padStart(places + 1, "0"))
        .replace(new RegExp(`\\d{${places}}$`), ".$&")
    ),
    fc.bigInt(2n ** 52n, 2n ** 53n).map((whole) => `${whole}.5`),
    fc.double({ min: -1e6, max: 1e6, noNaN: true }).map(String),
  );
  const integer = fc.tuple(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(0n, 63n)).map((
    [n, by],
  ) => n >> by);
  const instant = fc.date({
    min: new Date("0001-01-01"),
    max: new Date("9999-12-31"),
    noInvalidDate: true,
  });
  const rows = fc.array(fc.tuple(float, integer, instant, fc.boolean()), {
    minLength: 500,
    maxLength: 500,
  });
  return check(8, rows, async (given) => {
    const lines = given.map(([float, integer, instant, isQuoted]) => {
      const iso = instant.toISOString();
      return [float, integer, iso.slice(0, 10), iso, iso.slice(0, 19).replace("T", " ")]
        .map((cell) => isQuoted ? `"${cell}"` : cell).join();
    });
    const read = await readWith(csv, `a,b,c,d,e\r\n${lines.join("\r\n")}`, {
      schema: { b: BigInt },
    });
    const floor = (instant, ms) => new Date(Math.floor(instant / ms) * ms);
    const expected = given.map((
      [float, integer, instant],
    ) => [Number(float), integer, floor(instant, 864e5), instant, floor(instant, 1000)]);
    assertEquals(read.rows, expected);
  });
});

test("csv: a cell that is nearly a number or a date is an error, never a value", async () => {
  const misfits = {
    BIGINT: ["1:", "/1", "--1", "1-", "123456789x", "9223372036854775808", "1é"],
    DOUBLE: ["1.2.3", "1.x", "x.1", "-.", "0.123456789x"],
    DATE: [
      "2023-02-29",
      "2024-04-31",
      "2024-13-01",
      "2024-00-10",
      "2024-01-00",
      "2024/01-01",
      "202x-01-01",
    ],
    TIMESTAMP: ["24:00:00", "00:60:00", "00:00:60", "00:00:00.", "00:00:00.1x", "00-00:00"]
      .map((clock) => `2024-01-01 ${clock}`),
  };
  for (const [type, cells] of Object.entries(misfits)) {
    for (const cell of cells) {
      const reading = () => readWith(csv, `a,b\n1,${cell}\n`, { schema: { b: type } });
      await assertRejects(reading, WeftError, "does not fit");
    }
  }
});

test("writers: integers and short floats have the digits that JS gives them", () => {
  const integer = fc.oneof(
    fc.tuple(fc.bigInt(-(2n ** 55n), 2n ** 55n), fc.bigInt(0n, 55n)).map(([n, by]) => n >> by),
    fc.tuple(fc.bigInt(0n, 15n), fc.bigInt(-1n, 1n)).map(([power, step]) => 10n ** power + step),
  );
  const values = fc.array(fc.tuple(integer, fc.nat(6)), { minLength: 1, maxLength: 8 });
  return check(200, values, async (given) => {
    const floats = given.map(([n, places]) => Number(`${n}e-${places}`));
    const written = await writeWith(csv, [["i", BigInt, given.map(([n]) => n)], [
      "f",
      Number,
      floats,
    ]]);
    const lines = floats.map((f, row) =>
      `${given[row][0]},${f}${Number.isInteger(f) ? ".0" : ""}\n`
    );
    assertEquals(new TextDecoder().decode(written), `i,f\n${lines.join("")}`);
  });
});
