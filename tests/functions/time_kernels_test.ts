// Random moments, near now and far from it, against JS's dates.
import { test } from "node:test";
import fc from "fast-check";
import { DataType } from "../../mod.ts";
import { assertEquals } from "../support/assert.ts";
import { c, fn, valuesOf } from "./harness.ts";
import { agreesWithModel } from "./models.ts";

const DAY_MS = 86_400_000;
const between = (from, to) => fc.integer({ min: Date.parse(from), max: Date.parse(to) });
/** Kernels have one way for a batch of usual years, and another for the rest. */
const [USUAL, ANY] = [
  between("0001-01-01", "9999-12-31"),
  between("-200000-01-01", "+200000-01-01"),
];

const stamp = (x, unit = "ms") => x.cast(DataType.timestamp("ms")).cast(DataType.timestamp(unit));
const inMs = (x) => x.cast(DataType.timestamp("ms")).cast("BIGINT");
const monthStart = (year, month) => new Date(0).setUTCFullYear(year, month, 1);
const monthIndex = (date) => date.getUTCFullYear() * 12 + date.getUTCMonth();
const monthLength = (date) => new Date(monthStart(0, monthIndex(date) + 1) - 1).getUTCDate();
const daysIntoYear = (date) => Math.floor((date - monthStart(date.getUTCFullYear(), 0)) / DAY_MS);
const thursday = (date) => new Date(+date + (3 - (date.getUTCDay() + 6) % 7) * DAY_MS);

const CASES = {
  year: [(x) => fn("year", x), (date) => date.getUTCFullYear()],
  quarter: [(x) => fn("quarter", x), (date) => Math.floor(date.getUTCMonth() / 3) + 1],
  month: [(x) => fn("month", x), (date) => date.getUTCMonth() + 1],
  day: [(x) => fn("day", x), (date) => date.getUTCDate()],
  dayOfYear: [(x) => fn("dayOfYear", x), (date) => daysIntoYear(date) + 1],
  dayOfWeek: [(x) => fn("dayOfWeek", x), (date) => date.getUTCDay()],
  weekOfYear: [
    (x) => fn("weekOfYear", x),
    (date) => Math.floor(daysIntoYear(thursday(date)) / 7) + 1,
  ],
  daysInMonth: [(x) => fn("daysInMonth", x), monthLength],
  hour: [(x) => fn("hour", x), (date) => date.getUTCHours()],
  minute: [(x) => fn("minute", x), (date) => date.getUTCMinutes()],
  nanosecondOfSecond: [
    (x) => fn("nanosecondOfSecond", x),
    (date) => date.getUTCMilliseconds() * 1e6,
  ],
  "a cast to a date": [(x) => inMs(x.cast("DATE")), (date) => date.setUTCHours(0, 0, 0, 0)],
  "the start of a month": [
    (x) => inMs(x.dt.truncate("month")),
    (date) => monthStart(0, monthIndex(date)),
  ],
  "the start of five months": [
    (x) => inMs(x.dt.truncate("5 months")),
    (date) => monthStart(0, Math.floor(monthIndex(date) / 5) * 5),
  ],
  "the start of a week": [
    (x) => inMs(x.dt.truncate("week")),
    (date) => thursday(date).setUTCHours(-72, 0, 0, 0),
  ],
  "the start of a minute": [
    (x) => inMs(x.dt.truncate("minute")),
    (date) => date.setUTCSeconds(0, 0),
  ],
  "months since 2000": [
    (x) => fn("dateDiff", "month", "2000-01-31", x),
    (date) => monthIndex(date) - 24_000,
  ],
  "a shift by months and days": [(x) => inMs(fn("shiftTime", x, 13, -2)), (date) => {
    const next = new Date(monthStart(0, monthIndex(date) + 13));
    return date.setUTCFullYear(
      0,
      monthIndex(next),
      Math.min(date.getUTCDate(), monthLength(next)) - 2,
    );
  }],
  "a pattern with names": [(x) => fn("strftime", x, "%a, %d %b %y é %I%p"), (date) => {
    const [weekday, day, month] = date.toUTCString().split(" ");
    const two = (value) => String(value).padStart(2, "0");
    const hour = `${two(date.getUTCHours() % 12 || 12)}${date.getUTCHours() < 12 ? "AM" : "PM"}`;
    return `${weekday} ${day} ${month} ${two((date.getUTCFullYear() % 100 + 100) % 100)} é ${hour}`;
  }],
  "a cast to text": [
    (x) => x.cast(String),
    (date) => date.toISOString().replace("T", " ").replace(/(\.000|0*)Z$/, ""),
  ],
};

for (const [name, [build, model]] of Object.entries(CASES)) {
  test(`${name} agrees with JS's dates`, async () => {
    for (
      const [moments, unit] of [[USUAL, "us"], [ANY, "ms"], [
        between("1700-01-01", "2250-01-01"),
        "ns",
      ]]
    ) {
      await agreesWithModel(
        (x) => build(stamp(x, unit)),
        [["BIGINT", moments]],
        (ms) => model(new Date(ms)),
        { runs: 3 },
      );
    }
  });
}

test("every day of a cycle of 400 years is made again from its parts", async () => {
  const days = Array.from({ length: 146_097 }, (_, i) => i - 60_000);
  const date = c.x.cast("DATE");
  const back = fn("makeDate", date.dt.year(), date.dt.month(), date.dt.day()).cast("BIGINT");
  assertEquals(await valuesOf(back, days), days);
});

test("text that is no time, by a single character, gives null", () => {
  const spoilt = fc.tuple(USUAL, fc.nat(40), fc.constantFrom(..."0239x")).map(
    ([ms, place, other]) => {
      const text = new Date(ms).toISOString().slice(0, 19);
      return place < 19 && (other === "x" || /\d/.test(text[place]))
        ? text.slice(0, place) + other + text.slice(place + 1)
        : text;
    },
  );
  const model = (text) =>
    new Date(`${text}Z`).toJSON()?.startsWith(text) ? Date.parse(`${text}Z`) : null;
  return Promise.all([
    agreesWithModel((x) => inMs(x.tryCast("TIMESTAMP")), [["VARCHAR", spoilt]], model),
    agreesWithModel((x) => inMs(fn("tryStrptime", x, "%FT%T")), [["VARCHAR", spoilt]], model),
  ]);
});

test("days at both ends of the years that need no rule for centuries have their parts", async () => {
  const date = c.x.cast("DATE");
  const digits = date.dt.year().mul(10_000).add(date.dt.month().mul(100)).add(date.dt.day());
  for (const edge of ["1920-03-01", "2000-02-29", "2099-08-04", "2100-02-28"]) {
    for (const step of [1, -1]) {
      const days = Array.from({ length: 9 }, (_, i) => Date.parse(edge) / DAY_MS + i * step);
      const expected = days.map((day) =>
        Number(new Date(day * DAY_MS).toISOString().slice(0, 10).replaceAll("-", ""))
      );
      assertEquals(await valuesOf(digits, days), expected);
    }
  }
});
