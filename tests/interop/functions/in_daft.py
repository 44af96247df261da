"""Prints Daft's public names, or the values that it gives for a table of cases, as JSON."""

import json
import sys
from datetime import date
from typing import Any

import daft
import daft.functions as f
from daft import DataType, col, lit


def public_names() -> dict[str, list[str]]:
    def members(owner: type) -> list[str]:
        return [name for name in dir(owner) if not name.startswith("_")]

    functions = sorted({*members(daft.Expression), *f.__all__})
    return {"frames": members(daft.DataFrame), "functions": functions}


def values(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    days = [day and date.fromisoformat(day) for day in columns["d"]]
    frame = daft.from_pydict({**columns, "d": days})
    s, i, d, items = col("s"), col("i"), col("d"), col("l")
    embedding = DataType.embedding(DataType.float64(), 3)
    vector, other = col("v").cast(embedding), lit([1.0, 0.0, 4.0]).cast(embedding)
    styles = [
        "camel",
        "upper_camel",
        "snake",
        "upper_snake",
        "kebab",
        "upper_kebab",
        "title",
    ]
    cases = {
        **{style: getattr(f, f"to_{style}_case")(s) for style in styles},
        "upper": f.upper(s),
        "capitalize": f.capitalize(s),
        "normalize": f.normalize(
            s, remove_punct=True, lowercase=True, nfd_unicode=True, white_space=True
        ),
        "soundex": f.soundex(s),
        "count_matches": f.count_matches(s, ["o", "foo", "HE"], case_sensitive=False),
        "count_words": f.count_matches(s, ["o", "foo"], whole_words=True),
        "substring_index": f.substring_index(s, " ", -2),
        "levenshtein": f.levenshtein_distance(s, lit("hèllo")),
        "damerau": f.damerau_levenshtein_distance(s, lit("éHllo")),
        "jaro": f.jaro_similarity(s, lit("hèllo")),
        "regexp_extract": f.regexp_extract(s, r"(\w)o", 1),
        "pmod": f.pmod(i, lit(3)),
        "clip": f.clip(i, -1, 7),
        "hypot": f.hypot(i.cast(DataType.float64()), lit(2.0)),
        "sec": f.sec(i),
        "csc": f.csc(i.abs() + 1),
        "cot": f.cot(i.abs() + 1),
        "expm1": f.expm1(i),
        "log1p": f.log1p(i.abs()),
        "next_day": f.strftime(f.next_day(d, "Monday"), "%F"),
        "strftime": f.strftime(d, "%F|%D|%e|%-j"),
        "list_slice": f.slice(items, 1, -1),
        "list_count": f.list_count(items),
        "jaccard": f.jaccard_similarity(vector, other),
        "pearson": f.pearson_correlation(vector, other),
        "months_back": f.months_between(
            d, f.date_add(d, (i * 73).cast(DataType.int32()))
        ),
        "day_of_week": f.day_of_week(d),
        "find": f.find(s, "l"),
        "substr": f.substr(s, 20, 3),
        "split": f.length(f.split(s, "")),
        "list_sum": f.list_sum(items),
        "list_distinct": f.list_distinct(items),
    }
    results = {
        name: frame.select(e.alias("r")).to_pydict()["r"] for name, e in cases.items()
    }
    points = frame.select(f.great_circle_distance(i, i * 2, i - i + 50, i).alias("r"))
    results["great_circle"] = points.to_pydict()["r"]
    results["skew"] = frame.agg(f.skew(i).alias("r")).to_pydict()["r"]
    return results


print(
    json.dumps(values(json.loads(sys.argv[1])) if len(sys.argv) > 1 else public_names())
)
