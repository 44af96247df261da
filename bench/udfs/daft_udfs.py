"""Daft's row functions, on the cases of workloads.ts."""

import re

import daft
import pyarrow as pa
from measure import Trial, measure, start_daft


def on_number(x: float) -> float:
    return x * 1.5 + 1


def on_text(text: str) -> str:
    return text[: text.index("@")].upper()


def open_case(name: str, threads: int) -> Trial | None:
    start_daft(threads)
    match = re.fullmatch(r"(number|text)-(\d+)m", name)
    if match is None:
        return None
    x = daft.col("x")
    rows = range(int(match[2]) * 1_000_000)
    if match[1] == "text":
        values = pa.array(f"user{row * 7919 % 100_003}@example.com" for row in rows)
        call, total = daft.func(on_text)(x), x.max()
    else:
        values = pa.array(row % 1000 / 4 for row in rows)
        call, total = daft.func(on_number)(x), x.sum()
    frame = daft.from_arrow(pa.table({"x": values})).collect()
    return (
        lambda: frame.select(call).agg(total).to_pydict(),
        lambda columns: columns["x"][0],
    )


measure(open_case)
