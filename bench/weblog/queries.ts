// Every order ends in the group's keys or a row's id, so that a top ten has one right answer.

const NINETY_SUMS = Array.from({ length: 90 }, (_, i) => `sum(screen_width + ${i}) as s${i}`);
const LAST_WEEK = "seen_on between date '2025-03-24' and date '2025-03-30'";

export const QUERIES: Readonly<Record<string, string>> = {
  "count-campaigns": "select count(*) from views where campaign_id <> 0",
  "totals": `select sum(bytes_sent), count(load_ms), avg(load_ms), sum(revenue), min(seen_at),
    max(seen_at) from views`,
  "mean-id": "select avg(visitor_id), min(page_id), max(page_id) from views",
  "ninety-sums": `select ${NINETY_SUMS.join(", ")} from views`,

  "distinct-visitors": "select count(distinct visitor_id) from views",
  "distinct-phrases": "select count(distinct phrase) from views",
  "visitors-by-region": `select region_id, count(distinct visitor_id) as visitors from views
    group by region_id order by visitors desc, region_id limit 10`,
  "region-summary": `select region_id, count(*) as n, sum(bytes_sent), avg(load_ms),
    count(distinct visitor_id) from views group by region_id order by n desc, region_id limit 10`,
  "visitors-by-device": `select browser, device, count(distinct visitor_id) as visitors from views
    where device <> '' group by browser, device order by visitors desc, browser, device limit 10`,
  "visitors-by-phrase": `select phrase, count(distinct visitor_id) as visitors from views
    where phrase <> '' group by phrase order by visitors desc, phrase limit 10`,

  "top-phrases": `select phrase, count(*) as n from views where phrase <> ''
    group by phrase order by n desc, phrase limit 10`,
  "top-visitors": `select visitor_id, count(*) as n from views
    group by visitor_id order by n desc, visitor_id limit 10`,
  "top-urls": "select url, count(*) as n from views group by url order by n desc, url limit 10",
  "top-visitor-phrases": `select visitor_id, phrase, count(*) as n from views
    group by visitor_id, phrase order by n desc, visitor_id, phrase limit 10`,
  "top-three-keys": `select visitor_id, hour(seen_at) as h, phrase, count(*) as n from views
    group by visitor_id, h, phrase order by n desc, visitor_id, h, phrase limit 10`,
  "top-four-keys": `select address, region_id, engine_id, screen_width, count(*) as n, avg(load_ms)
    from views group by address, region_id, engine_id, screen_width
    order by n desc, address, region_id, engine_id, screen_width limit 10`,
  "top-unique-keys": `select view_id, address, count(*) as n, sum(bytes_sent) as bytes from views
    group by view_id, address order by n desc, bytes desc, view_id limit 10`,

  "url-contains": "select count(*) from views where url like '%checkout%'",
  "url-contains-by-phrase": `select phrase, min(url), count(*) as n from views
    where url like '%lantern%' and phrase <> '' group by phrase order by n desc, phrase limit 10`,
  "title-contains": `select country, min(title), max(url), count(distinct visitor_id) as visitors
    from views where title like '%рецепт%' and url not like '%utm_source=%'
    group by country order by visitors desc, country limit 10`,
  "title-any-case": "select count(*) from views where title ilike '%CHÂTEAU%museum'",
  "url-lengths": `select site_id, avg(length(url)) as mean, count(*) from views
    group by site_id having count(*) > 5000 order by mean desc, site_id limit 25`,
  "referrer-hosts": `select regexp_extract(referrer, '^https?://([^/]+)/', 1) as host,
    count(*) as n, min(referrer) from views where referrer <> ''
    group by host order by n desc, host limit 10`,
  "url-sections": `select split_part(url, '/', 4) as section, count(*) as n,
    sum(case when status >= 400 then 1 else 0 end) from views
    group by section order by n desc, section limit 10`,

  "find-visitor": `select seen_at, view_id, url from views where visitor_id = 3448358101082942584
    order by view_id`,
  "find-view": "select * from views where view_id = -2549128935663877246",
  "first-checkouts": `select * from views where url like '%checkout%'
    order by seen_at, view_id limit 10`,
  "largest-views": "select * from views order by bytes_sent desc, view_id limit 10",
  "first-phrases": "select phrase from views where phrase <> '' order by phrase limit 10",

  "site-pages": `select url, count(*) as n from views
    where site_id = 0 and ${LAST_WEEK} and not is_reload and status in (200, 304)
    group by url order by n desc, url limit 10 offset 100`,
  "site-sources": `select case when engine_id = 0 and campaign_id = 0 then referrer else '' end
    as source, url, count(*) as n from views where site_id = 1 and ${LAST_WEEK}
    group by source, url order by n desc, source, url limit 10`,
  "views-by-minute": `select date_trunc('minute', seen_at) as m, count(*) from views
    where seen_on between date '2025-03-14' and date '2025-03-15' and not is_reload
    group by m order by m limit 10 offset 1000`,
};
