"""Writes one table into a folder in several layouts of pages, and as Arrow IPC to compare with."""

import sys

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import feather

ROWS = range(270_000)
table = pa.table(
    {
        "id": pa.array(ROWS, pa.int32()),
        "wide": [None if i % 7 == 0 else (i // 3) * 2**33 for i in ROWS],
        "text": [None if i % 11 == 0 else f"é{i % (1 + i // 50)}" for i in ROWS],
        "flag": [None if i % 5 == 0 else i % 3 == 0 for i in ROWS],
        "list": [None if i % 13 == 0 else [i] * (i % 3) for i in ROWS],
    }
)
folder = sys.argv[1]
small = {
    "data_page_size": 2000,
    "write_batch_size": 100,
    "dictionary_pagesize_limit": 8000,
}
feather.write_feather(table, f"{folder}/table.arrow", compression="uncompressed")
pq.write_table(table, f"{folder}/fallback.parquet", **small)
pq.write_table(
    table, f"{folder}/v2.parquet", data_page_version="2.0", compression="zstd", **small
)
pq.write_table(
    table,
    f"{folder}/deltas.parquet",
    use_dictionary=False,
    column_encoding={
        "id": "BYTE_STREAM_SPLIT",
        "wide": "DELTA_BINARY_PACKED",
        "text": "DELTA_BYTE_ARRAY",
    },
)
