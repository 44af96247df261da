"""Has another library write a file: copy_file.py LIBRARY FOLDER."""

import json
import sys

import pyarrow as pa
import pyarrow.parquet as pq


def with_pyarrow(folder: str) -> None:
    table = pa.ipc.open_file(f"{folder}/ours.arrow").read_all()
    options = pa.ipc.IpcWriteOptions(compression="lz4")
    with pa.ipc.new_file(
        f"{folder}/theirs.arrow", table.schema, options=options
    ) as writer:
        writer.write_table(table)
    # PyArrow cannot write intervals to Parquet.
    table = table.drop_columns("interval")
    pq.write_table(table, f"{folder}/theirs.parquet", data_page_version="2.0")


def with_nan(folder: str) -> None:
    pq.write_table(
        pa.table({"x": [1.0, float("nan"), None]}), f"{folder}/theirs.parquet"
    )


def with_daft(folder: str) -> None:
    import daft

    frame = daft.read_parquet(f"{folder}/ours.parquet")
    frame.write_parquet(f"{folder}/theirs")
    print(json.dumps({field.name: str(field.dtype) for field in frame.schema()}))


if __name__ == "__main__":
    {"pyarrow": with_pyarrow, "nan": with_nan, "daft": with_daft}[sys.argv[1]](
        sys.argv[2]
    )
