import { test } from "node:test";
import {
  DataType,
  interval,
  lit,
  makeDate,
  makeTime,
  makeTimestamp,
  WeftError,
} from "../../mod.ts";
import { toCalendarDay, toEpochDays } from "../../src/columns/mod.ts";
import { assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import { agreesWithDuckDb, c, combinations, fn, text, typeOf, valuesOf } from "./harness.ts";

const DATES = [
  null,
  "1970-01-01",
  "1969-12-31",
  "2000-02-29",
  "1900-03-01",
  "2021-01-03",
  "2024-12-30",
  "2023-01-31",
  "0044-03-15",
  "9990-12-31",
];
const STAMPS = [
  null,
  "1970-01-01 00:00:00",
  "1969-12-31 23:59:59.999",
  "2024-02-29 12:34:56.789012",
  "2021-01-03 00:07:00.5",
  "1500-10-31 13:00:01",
  "9000-01-01 23:00:00.000001",
];
const { t, u, x, n } = c;
const { dt } = t;

const DAY_CASES = [
  ...Object.entries({
    year: "year",
    quarter: "quarter",
    month: "month",
    day: "day",
    dayOfYear: "dayofyear",
    dayOfWeek: "dayofweek",
    isoDayOfWeek: "isodow",
    weekOfYear: "week",
    isoYear: "isoyear",
    hour: "hour",
    minute: "minute",
    second: "second",
    lastDay: "last_day",
  }).map(([ours, sql]) => [dt[ours](), `${sql}(t)`]),
  ...["millisecond", "microsecond", "decade", "dow", "epoch"].map((
    part,
  ) => [fn("datePart", part, t), `date_part('${part}', t)`]),
  [dt.microsecond(), "microsecond(t) % 1000000"],
  [dt.daysInMonth(), "day(last_day(t))"],
  [dt.isLeapYear(), "dayofyear(make_date(year(t), 12, 31)) = 366"],
  [dt.date(), "t::date"],
  [dt.toUnixEpoch("us"), "epoch_us(t)"],
  [fn("dayName", t), "dayname(t)"],
  [fn("monthName", t), "monthname(t)"],
  ...["year", "quarter", "month", "week", "day", "hour", "minute", "second"].map((
    unit,
  ) => [dt.truncate(unit), `date_trunc('${unit}', t)`]),
  ...["%Y-%m-%d %H:%M:%S.%f %g", "%a %A %b %B %-d %-m %y %j", "%I %p %u %w %V %G %U %W %% é"].map((
    pattern,
  ) => [dt.format(pattern), `strftime(t, '${pattern}')`]),
  [t.add(interval({ months: 1 })), "t + interval 1 month"],
  [t.sub(interval({ years: 1, weeks: 2, days: 1 })), "t - interval '1 year 15 days'"],
  [interval({ days: 1, hours: 1.5 }).add(t), "t + interval '1 day 90 minutes'"],
];

agreesWithDuckDb("dates", { t: ["DATE", DATES] }, [
  ...DAY_CASES,
  [dt.truncate("5 hours"), "time_bucket(interval 5 hour, t::timestamp, timestamp '1970-01-01')"],
  [t.add(45), "t + 45"],
  [t.sub("2000-01-01"), "t - date '2000-01-01'"],
  [t.lt("2000-02-29 00:00:01"), "t < timestamp '2000-02-29 00:00:01'"],
  [t.cast("TIMESTAMP"), "t::timestamp"],
  [text(t), "t::varchar"],
  [text(t).cast("DATE"), "t"],
  [makeDate(dt.year(), dt.month(), dt.day()), "t"],
  [dt.nextDay("Friday"), "t + ((11 - dayofweek(t)) % 7 + 1)::int"],
]);

agreesWithDuckDb("timestamps", { t: ["TIMESTAMP", STAMPS] }, [
  ...DAY_CASES,
  [text(t), "t::varchar"],
  [dt.time(), "t::time::varchar"],
  [dt.time().dt.minute(), "minute(t)"],
  [dt.time().add(interval({ hours: 13 })), "(t::time + interval 13 hour)::varchar"],
  [dt.date().add(dt.time()), "t"],
  [dt.truncate("15 minutes"), "time_bucket(interval 15 minute, t)"],
  [
    dt.truncate("5 days", { relativeTo: "2020-01-02" }),
    "time_bucket(interval 5 day, t, timestamp '2020-01-02')",
  ],
  [
    text(dt.format("%d/%m/%Y %I:%M:%S.%f %p").str.toDatetime("%d/%m/%Y %I:%M:%S.%f %p")),
    "t::varchar",
  ],
  [
    makeTimestamp(dt.year(), 1, 31, dt.hour(), 5, 6.25),
    "make_timestamp(year(t), 1, 31, hour(t), 5, 6.25)",
  ],
  [makeTime(dt.hour(), 5, 6.25), "make_time(hour(t), 5, 6.25)::varchar"],
]);

const RECENT = ["TIMESTAMP", [
  null,
  "1970-01-01 00:00:00",
  "1999-12-31 23:59:59.5",
  "2024-02-29 12:34:56.789012",
  "2024-03-04 01:00:00",
]];

agreesWithDuckDb(
  "two timestamps",
  combinations({ t: ["TIMESTAMP", STAMPS], u: RECENT, n: ["INT", [null, -13, 2]] }),
  [
    [t.sub(u).dt.totalMicroseconds(), "epoch_us(t) - epoch_us(u)"],
    [t.sub(u).dt.totalDays(), "(epoch_us(t) - epoch_us(u)) // 86400000000"],
    [text(u.add(t.sub(u))), "if(u is null, null, t)::varchar"],
    [t.sub(u).mul(n).abs().dt.totalSeconds(), "abs((epoch_us(t) - epoch_us(u)) * n) // 1000000"],
    [t.sub(u).div(lit(1000, DataType.duration("ms"))), "(epoch_us(t) - epoch_us(u)) / 1e6"],
    [dt.date().sub(u.dt.date()), "t::date - u::date"],
    [t.add(interval({ months: n, minutes: n })), "t + to_months(n) + to_minutes(n)"],
    [t.sub(interval({ days: 3 }).mul(n)), "t - interval 3 day * n"],
    ...["year", "quarter", "month", "week", "day", "hour", "second"].map((
      unit,
    ) => [dt.since(u, unit), `date_diff('${unit}', u, t)`]),
    [t.ge(u), "t >= u"],
  ],
);

// Each side of a skipped and of a repeated hour, in zones with whole and half hours.
const INSTANTS = [
  null,
  "2024-03-10 06:59:59",
  "2024-03-10 07:00:00",
  "2024-03-09 07:30:00",
  "2024-11-03 05:30:00",
  "2024-11-03 06:30:00",
  "2024-10-05 15:30:00",
  "2024-04-06 15:10:00",
  "1950-06-01 00:00:00",
];

for (const zone of ["America/New_York", "Australia/Lord_Howe", "Asia/Kathmandu"]) {
  const [local, wall] = [
    dt.convertTimeZone(zone, { from: "UTC" }),
    `timezone('${zone}', timezone('UTC', t))`,
  ];
  agreesWithDuckDb("zones", { t: ["TIMESTAMP", INSTANTS] }, [
    [local.dt.replaceTimeZone(null), wall],
    [local.dt.hour().mul(60).add(local.dt.minute()), `hour(${wall}) * 60 + minute(${wall})`],
    [local.dt.date(), `${wall}::date`],
    [local.dt.truncate("day"), `timezone('${zone}', date_trunc('day', ${wall}))`],
    [local.add(interval({ months: 2 })), `timezone('${zone}', ${wall} + interval 2 month)`],
    [fn("timezone", zone, t), `timezone('${zone}', t)`],
    [text(local).cast("TIMESTAMPTZ"), "t"],
  ]);
}

agreesWithDuckDb("intervals", {
  x: ["VARCHAR", [
    null,
    "1 year 2 months 3 days 04:05:06.7",
    "-14 months",
    "90 minutes",
    "1 day -01:00:00",
    "0 days",
    "2 weeks 1.5 seconds",
    "soon",
    "",
  ]],
}, [
  [text(x.tryCast(DataType.interval())), "try_cast(x as interval)::varchar"],
  [
    text(x.tryCast(DataType.interval()).neg().add(interval({ days: 1 }))),
    "(interval 1 day - try_cast(x as interval))::varchar",
  ],
  [
    x.tryCast(DataType.interval()).gt(interval({ days: 14 })),
    "try_cast(x as interval) > interval 14 day",
  ],
]);

agreesWithDuckDb("parsing", {
  x: ["VARCHAR", [
    null,
    "",
    "3 Feb 2021 4:05 pm +0130",
    " 29 feb 2024 12:00 AM -08 ",
    "29 Feb 2023 1:00 AM +00",
    "1 Jan 2020 13:00 PM +00",
    "1 Jan 2020",
  ]],
}, [
  [
    x.str.toDatetime("%d %b %Y %I:%M %p %z", { strict: false }),
    "try_strptime(x, '%d %b %Y %I:%M %p %z')",
  ],
  [x.str.toDate("%d %b %Y", { strict: false }), "try_strptime(x, '%d %b %Y')::date"],
]);

test("the calendar agrees with Date over several cycles", () => {
  for (let days = -1_000_000; days < 400_000; days += 13) {
    const date = new Date(days * 86_400_000);
    const { year, month, day } = toCalendarDay(days);
    const isSame = year === date.getUTCFullYear() && month === date.getUTCMonth() + 1 &&
      day === date.getUTCDate();
    if (!isSame || toEpochDays(year, month, day) !== days) throw new Error(`Day ${days} is wrong.`);
  }
});

test("skipped and repeated readings follow the options, as in Temporal", async () => {
  const readings = ["2024-03-10T02:30", "2024-11-03T01:30", "2024-11-03T12:00"];
  const zone = "America/New_York";
  const placed = (options) => valuesOf(x.dt.replaceTimeZone(zone, options), readings, "TIMESTAMP");
  const expected = (disambiguation) =>
    readings.map((reading) =>
      new Date(
        Temporal.PlainDateTime.from(reading).toZonedDateTime(zone, { disambiguation })
          .epochMilliseconds,
      )
    );
  assertEquals(await placed({}), expected("compatible"));
  for (const rule of ["earlier", "later"]) {
    assertEquals(await placed({ ambiguous: rule, nonexistent: rule }), expected(rule));
  }
  assertEquals(await placed({ ambiguous: "null", nonexistent: "null" }), [
    null,
    null,
    expected()[2],
  ]);
  await assertRejects(() => placed({ ambiguous: "raise" }), WeftError, "01:30:00 occurs twice");
  await assertRejects(() => placed({ nonexistent: "raise" }), WeftError, "02:30:00 never occurs");
});

test("a day follows the clocks, and hours do not", async () => {
  const type = DataType.timestamp("ms", "America/New_York");
  const shown = (expression, value) => valuesOf(text(expression), [value], type);
  assertEquals(await shown(x.add(interval({ days: 1 })), "2024-03-09 12:00"), [
    "2024-03-10 12:00:00-04:00",
  ]);
  assertEquals(await shown(x.add(interval({ hours: 24 })), "2024-03-09 12:00"), [
    "2024-03-10 13:00:00-04:00",
  ]);
  assertEquals(await shown(x.dt.truncate("hour"), "2024-11-03 01:30-05:00"), [
    "2024-11-03 01:00:00-05:00",
  ]);
  assertEquals(await shown(x.dt.format("%T %:z %Z"), "2024-07-01 01:30"), [
    "01:30:00 -04:00 America/New_York",
  ]);
});

test("monthsSince counts 31 days to a part of a month, and none between two ends", async () => {
  const ends = ["2023-02-28", "2023-03-28", "2023-04-30", "2023-04-10", "2022-12-29"];
  assertEquals(await valuesOf(x.dt.monthsSince("2023-02-28"), ends, "DATE"), [
    0,
    1,
    2,
    2 - 18 / 31,
    -2 + 1 / 31,
  ]);
});

test("nanoseconds stay exact", async () => {
  const exact = (expression) =>
    valuesOf(expression, ["2024-05-06 07:08:09.123456789"], DataType.timestamp("ns"));
  assertEquals(await exact(x.dt.nanosecond()), [123456789]);
  assertEquals(await exact(text(x.add(interval({ days: 1, nanoseconds: 2 })))), [
    "2024-05-07 07:08:09.123456791",
  ]);
  assertEquals(await exact(text(x.dt.truncate("microsecond"))), ["2024-05-06 07:08:09.123456"]);
  assertEquals(await exact(x.dt.toUnixEpoch("ns")), [1714979289123456789n]);
  await assertRejects(() => exact(x.add(interval({ years: 300 }))), WeftError, "does not fit");
});

test("results have the types that the manual gives", () => {
  const ms = DataType.timestamp("ms");
  assertEquals(typeOf(x.add(interval({ months: 1 })), "DATE"), "Date");
  assertEquals(typeOf(x.add(interval({ hours: 1 })), "DATE"), String(DataType.timestamp("us")));
  assertEquals(typeOf(x.add(interval({ microseconds: 1 })), ms), String(DataType.timestamp("us")));
  assertEquals(typeOf(x.sub(x), ms), String(DataType.duration("ms")));
  assertEquals(typeOf(x.sub(new Date(0)), "DATE"), String(DataType.duration("ms")));
});

test("what makes no sense is refused", async () => {
  const refused = (expression, part) =>
    assertThrows(() => typeOf(expression, "TIMESTAMP"), WeftError, part);
  refused(x.add(1), "interval({ days: 1 })");
  refused(x.add(x), "add does not work on");
  refused(x.add(interval({ days: 1.5 })), "1.5 days");
  refused(x.dt.truncate("fortnight"), '"fortnight" is no period');
  refused(x.dt.time().dt.truncate("week"), "so long a period");
  refused(x.dt.format("%Q"), "cannot use %Q");
  refused(x.dt.convertTimeZone("Europe/Oslo"), "has no zone");
  refused(x.dt.replaceTimeZone("Mars/Base"), "is no time zone");
  refused(x.dt.totalDays(), "needs a duration");
  await assertRejects(() => valuesOf(makeDate(x, 2, 29), [2023]), WeftError, "2023, 2, 29");
  await assertRejects(
    () => valuesOf(x.str.toDate("%F"), ["2023-02-29"]),
    WeftError,
    '"2023-02-29" in x',
  );
});
