"""Runs native functions in Daft: in_daft.py JOB_JSON INPUT_IPC OUTPUT_IPC."""

import json
import os
import sys
from typing import Any

import daft
import pyarrow as pa

LITERAL_TYPES = {"uint8": daft.DataType.uint8(), "uint32": daft.DataType.uint32()}


def argument(given: Any) -> Any:
    """A column's name, a literal as {"value", "type"}, or a call as [name, *arguments]."""
    if isinstance(given, str):
        return daft.col(given)
    if isinstance(given, list):
        return daft.get_function(given[0], *map(argument, given[1:]))
    literal = daft.lit(given["value"])
    return literal.cast(LITERAL_TYPES[given["type"]]) if "type" in given else literal


def main() -> None:
    job = json.loads(sys.argv[1])
    for library in job["libraries"]:
        daft.load_extension(library)
    frame = daft.from_arrow(pa.ipc.open_stream(sys.argv[2]).read_all())
    calls = job["calls"].items()
    if key := job.get("groupBy"):
        aggregates = [
            daft.get_aggregate_function(call[0], *map(argument, call[1:])).alias(name)
            for name, call in calls
        ]
        frame = frame.groupby(key).agg(*aggregates).sort(key)
    else:
        frame = frame.select(*(argument(call).alias(name) for name, call in calls))
    # Daft's to_arrow() fails on a column of an extension's own type.
    table = pa.Table.from_batches(frame.to_arrow_iter())
    with (
        pa.OSFile(sys.argv[3], "wb") as file,
        pa.ipc.new_stream(file, table.schema) as writer,
    ):
        writer.write_table(table)


main()
# Daft's threads sometimes abort the interpreter while it shuts down.
os._exit(0)
