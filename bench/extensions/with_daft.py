"""Daft, running the same daft-h3 binary on the same points as suite.ts."""

import functools
import os
import warnings

import daft
import daft_h3 as h3
import numpy as np
from measure import Trial, measure

ROWS = 1_000_000
CALLS = {
    "latlng_to_cell": lambda: h3.h3_latlng_to_cell(daft.col("lat"), daft.col("lng"), 7),
    "cell_to_lat": lambda: h3.h3_cell_to_lat(daft.col("cell")),
    "cell_parent": lambda: h3.h3_cell_parent(daft.col("cell"), 3),
    "str_to_cell": lambda: h3.h3_str_to_cell(daft.col("text")),
}


@functools.cache
def points(threads: int) -> daft.DataFrame:
    daft.set_runner_native(num_threads=threads)
    warnings.simplefilter("ignore")
    daft.load_extension(h3)
    row = np.arange(ROWS)
    frame = daft.from_pydict(
        {
            "lat": row * 7919 % 170_000 / 1000 - 85,
            "lng": row * 104_729 % 359_999 / 1000 - 180,
        }
    )
    frame = frame.with_column("cell", CALLS["latlng_to_cell"]())
    return frame.with_column("text", h3.h3_cell_to_str(daft.col("cell"))).collect()


def checksum(result: daft.DataFrame) -> object:
    values = result.to_pydict()["result"]
    return sum(
        value % 1_000_003 if isinstance(value, int) else abs(value) for value in values
    )


def open_case(name: str, threads: int) -> Trial | None:
    if name not in CALLS:
        return None
    frame = points(threads)
    return lambda: frame.select(CALLS[name]().alias("result")).collect(), checksum


measure(open_case)
# Daft's threads sometimes abort the interpreter while it shuts down.
os._exit(0)
