// A month of page views, in order of time. Views come in visits, whose rows lie near each other and
// share a visitor. Visitors, pages, sites and phrases are skewed: a few are very common.

import { existsSync } from "node:fs";
import { sqlText, writeWithDuckDb } from "../harness/duckdb.ts";
import { dataPath } from "../harness/suite.ts";

const ROWS = 5_000_000;
const SECONDS = 30 * 24 * 3600;

export const VIEWS_PATH: string = dataPath(`weblog-${ROWS}.parquet`);

const WORDS = `garden kitchen travel winter review market camera bicycle recipe concert weather
  museum laptop harbour library festival pottery orchard railway telescope lantern meadow canyon
  violin bakery glacier compass theatre sweater island marble`.split(/\s+/);
const FOREIGN_WORDS = `погода купить новости рецепт билеты недорого отзывы расписание карта фильм
  größe überblick frühstück prüfung crème château été hôtel mañana niño καιρός ταξίδι 天気 旅行 地図
  写真 음악 영화 İstanbul çiçek`.split(/\s+/);
const BROWSERS = "Chrome Safari Firefox Edge Samsung Opera Vivaldi Brave".split(" ");
const COUNTRIES = "US DE IN BR GB FR JP RU KR ES TR GR MX CA IT NL PL SE NO PT".split(" ");
const WIDTHS = [1920, 390, 1366, 412, 1536, 1440, 360, 2560, 1280, 768, 3840];

/** From 0 to `count` - 1, fixed by `key` and `salt`. The higher `skew`, the more are near 0. */
function draw(key: string, salt: number, count: number, skew = 1): string {
  const share = `(hash(xor(hash(${key}), ${salt * 7_654_321})) >> 11) / ${2 ** 53}`;
  return `floor(${count} * ${skew === 1 ? share : `pow(${share}, ${skew})`})::int`;
}

function oneOf(
  items: readonly (string | number)[],
  key: string,
  salt: number,
  skew = 1,
): string {
  const literals = items.map((item) => typeof item === "string" ? sqlText(item) : item);
  return `[${literals}][1 + ${draw(key, salt, items.length, skew)}]`;
}

/** An id that uses all 64 bits, and so is negative half of the time. */
function wideId(key: string, salt: number): string {
  const bits = `hash(xor(hash(${key}), ${salt}))`;
  return `((${bits} >> 1)::bigint * if(${bits} % 2 = 0, 1, -1))`;
}

function phrase(key: string, salts: readonly number[]): string {
  return `concat_ws(' ', ${salts.map((salt) => oneOf(FOREIGN_WORDS, key, salt))})`;
}

function url(page: string): string {
  const word = (salt: number): string => oneOf(WORDS, page, salt);
  const site = draw(page, 20, 5000, 4);
  return `concat(if(${page} % 7 = 3, 'http://', 'https://www.'), ${oneOf(WORDS, site, 21)}, ${site},
    '.example/', ${word(22)}, '/', ${word(23)}, '-', ${word(24)}, '-', ${word(25)}, '/', ${page},
    if(${page} % 97 = 5, '/checkout', ''), '?session=', lower(hex(hash(${page}))),
    if(${page} % 3 = 0, '&utm_source=' || ${word(26)} || '&utm_medium=email', '&lang=en'))`;
}

const KEYS = `select i, visit,
    ${draw("visit", 2, 1_000_000, 2)} as visitor,
    ${draw("i", 3, 600_000, 5)} as page,
    ${draw("visit", 4, 300_000, 4)} as source,
    ${draw("visit", 5, 200_000, 3)} as search
  from (select i, i // 3 + ${draw("i", 1, 40)} as visit from range(${ROWS}) t(i))`;

const COLUMNS: Record<string, string> = {
  view_id: wideId("i", 1),
  visitor_id: wideId("visitor", 2),
  page_id: wideId("page", 3),
  site_id: draw("page", 20, 5000, 4),
  seen_at: `timestamp '2025-03-01' + to_seconds(i * ${SECONDS} // ${ROWS} + ${draw("i", 6, 30)})`,
  seen_on: "seen_at::date",
  url: url("page"),
  referrer: `if(${draw("visit", 7, 10)} < 4, '', ${url("source")})`,
  title: `if(page % 5 = 4, '', ${phrase("page", [30, 31, 32])} || ' — ' ||
    ${oneOf(WORDS, "page", 22)})`,
  phrase: `if(${draw("visit", 8, 100)} < 87, '', ${phrase("search", [33, 34, 35, 36])})`,
  engine_id: `if(phrase = '', 0, 1 + ${draw("visit", 9, 30, 4)})::smallint`,
  campaign_id: `if(${draw("visit", 10, 100)} < 98, 0, 1 + ${draw("visit", 11, 20, 2)})::smallint`,
  address: `(hash(visitor * 4 + ${draw("visit", 12, 4, 6)}) >> 33)::int`,
  region_id: draw("visitor", 13, 3000, 4),
  country: oneOf(COUNTRIES, "visitor", 14, 2),
  browser: oneOf(BROWSERS, "visitor", 15, 3),
  device: `if(${draw("visitor", 16, 10)} < 9, '', 'model ' || ${draw("visitor", 17, 150, 3)})`,
  screen_width: `${oneOf(WIDTHS, "visitor", 18, 2)}::smallint`,
  status: `${oneOf([200, 304, 301, 404, 500], "i", 19, 12)}::smallint`,
  is_reload: `${draw("i", 40, 100)} < 7`,
  bytes_sent: `200 + ${draw("i", 41, 2_000_000, 6)}`,
  load_ms: `if(${draw("i", 42, 10)} = 0, null, 20 + ${draw("i", 43, 8000, 4)})`,
  revenue: `if(${draw("i", 44, 200)} = 0, ${draw("i", 45, 50_000, 2)} / 100, null)::decimal(9, 2)`,
};

export async function makeViews(): Promise<void> {
  if (existsSync(VIEWS_PATH)) return;
  const outputs = Object.entries(COLUMNS).map(([name, source]) => `${source} as ${name}`);
  await writeWithDuckDb(`select ${outputs} from (${KEYS})`, VIEWS_PATH, "parquet");
}
