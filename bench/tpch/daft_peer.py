"""Runs the suite's SQL, unchanged, on Daft."""

import datetime
import functools
import re
import sys
from decimal import Decimal
from pathlib import Path
from typing import Any

import daft
from measure import Trial, measure

HERE = Path(__file__).parent
DATA = HERE.parent.parent / ".cache" / "bench" / "tpch-1"
PARTS = re.split(r"^-- (q\d+)$", (HERE / "queries.sql").read_text(), flags=re.MULTILINE)
QUERIES = dict(zip(PARTS[1::2], PARTS[2::2]))


def plain(value: object) -> object:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, Decimal) or (isinstance(value, str) and value.isdigit()):
        return float(value)
    return value


def answer(columns: dict[str, list[Any]]) -> object:
    return [[plain(value) for value in row] for row in zip(*columns.values())]


@functools.cache
def start(threads: int) -> None:
    daft.set_runner_native(num_threads=threads)


def open_case(name: str, threads: int) -> Trial | None:
    start(threads)
    text = QUERIES[name]
    files = [
        path for path in DATA.glob("*.parquet") if re.search(rf"\b{path.stem}\b", text)
    ]

    def plan() -> Any:
        tables = {path.stem: daft.read_parquet(str(path)) for path in files}
        return daft.sql(text, register_globals=False, **tables)

    try:
        plan()
    except Exception as error:  # noqa: BLE001 - Daft raises several unrelated classes.
        print(f"Daft refuses {name}: {error}", file=sys.stderr)
        return None
    return lambda: plan().to_pydict(), answer


measure(open_case)
