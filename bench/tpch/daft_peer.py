"""Runs the suite's SQL on Daft."""

import datetime
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

import daft
from measure import Trial, measure, start_daft

HERE = Path(__file__).parent
DATA = HERE.parent.parent / ".cache" / "bench" / "tpch-1"
PARTS = re.split(r"^-- (q\d+)$", (HERE / "queries.sql").read_text(), flags=re.MULTILINE)
QUERIES = dict(zip(PARTS[1::2], PARTS[2::2]))

# Daft 0.7 fails on q21's correlated subqueries, and refuses the decimal arithmetic of four others.
UNSUPPORTED = {"q21"}
ON_FLOATS = {"q1", "q8", "q9", "q14"}
PRICES = ["l_extendedprice", "l_discount", "l_tax"]


def plain(value: object) -> object:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, Decimal) or (isinstance(value, str) and value.isdigit()):
        return float(value)
    return value


def answer(columns: dict[str, list[Any]]) -> object:
    return [[plain(value) for value in row] for row in zip(*columns.values())]


def open_case(name: str, threads: int) -> Trial | None:
    if name in UNSUPPORTED:
        return None
    start_daft(threads)
    # Daft would add these as floats, and so lose the rows at 0.07.
    text = QUERIES[name].replace("0.06 - 0.01 and 0.06 + 0.01", "0.05 and 0.07")
    text = text.replace("substring(c_phone from 1 for 2)", "left(c_phone, 2)")
    files = [
        path for path in DATA.glob("*.parquet") if re.search(rf"\b{path.stem}\b", text)
    ]

    def run() -> Any:
        tables = {path.stem: daft.read_parquet(str(path)) for path in files}
        if name in ON_FLOATS:
            floats = {
                price: daft.col(price).cast(daft.DataType.float64()) for price in PRICES
            }
            tables["lineitem"] = tables["lineitem"].with_columns(floats)
        return daft.sql(text, register_globals=False, **tables).to_pydict()

    return run, answer


measure(open_case)
