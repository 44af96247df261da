"""Checks that Arrow files hold what PyArrow reads from their originals.

Reads [[original, copy], ...] from standard input and prints the differences, one per line.
"""

import json
import sys
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

types = pa.types


def read(path: str) -> Any:
    if path.endswith(".parquet"):
        # By default PyArrow wraps these values around, as they do not fit nanoseconds.
        unit = "us" if "int96_from_spark" in path else None
        return pq.ParquetFile(path, coerce_int96_timestamp_unit=unit).read()
    opened = (
        pa.ipc.open_stream
        if path.endswith((".stream", ".arrows"))
        else pa.ipc.open_file
    )
    return opened(path).read_all()


def plain(kind: Any) -> Any:
    """The type without its choice of layout, and without the names of its parts."""
    if isinstance(kind, pa.BaseExtensionType):
        return plain(kind.storage_type)
    if types.is_dictionary(kind):
        return plain(kind.value_type)
    if types.is_large_string(kind) or types.is_string_view(kind):
        return pa.string()
    if types.is_large_binary(kind) or types.is_binary_view(kind):
        return pa.binary()
    if types.is_float16(kind):
        return pa.float32()
    if types.is_date64(kind):
        return pa.date32()
    if types.is_decimal(kind):
        return pa.decimal128(kind.precision, kind.scale)
    if types.is_map(kind):
        return pa.map_(plain(kind.key_type), plain(kind.item_type))
    if types.is_fixed_size_list(kind):
        return pa.list_(plain(kind.value_type), kind.list_size)
    if types.is_list(kind) or types.is_large_list(kind):
        return pa.list_(plain(kind.value_type))
    if types.is_struct(kind):
        return pa.struct([(str(i), plain(field.type)) for i, field in enumerate(kind)])
    return kind


def values(array: Any) -> Any:
    """Python values that keep every digit, and in which NaN equals itself."""
    kind = array.type
    if isinstance(kind, pa.BaseExtensionType):
        return values(array.storage)
    if types.is_dictionary(kind):
        entries = values(array.dictionary)
        return [None if i is None else entries[i] for i in array.indices.to_pylist()]
    if types.is_date64(kind):
        return values(array.cast(pa.date32()))
    if types.is_temporal(kind) and not types.is_interval(kind):
        return array.view(
            pa.int32() if kind.bit_width == 32 else pa.int64()
        ).to_pylist()
    if types.is_floating(kind):
        return [repr(value) for value in array.cast(pa.float64()).to_pylist()]
    if types.is_struct(kind):
        members = [values(array.field(i)) for i in range(kind.num_fields)]
        valid = array.is_valid().to_pylist()
        return [
            [member[row] for member in members] if valid[row] else None
            for row in range(len(array))
        ]
    if types.is_nested(kind):
        return [values(item.values) if item.is_valid else None for item in array]
    return array.to_pylist()


def differences(original: str, copy: str) -> Iterator[str]:
    expected, actual = read(original), read(copy)
    if original.endswith("int96_from_spark.parquet"):
        # Its last value is in the year 290000, where PyArrow overflows in any unit.
        expected, actual = expected[:-1], actual[:-1]
    if expected.num_rows != actual.num_rows:
        yield f"{actual.num_rows} rows, not {expected.num_rows}"
    refusable = (
        types.is_union,
        types.is_run_end_encoded,
        types.is_list_view,
        types.is_large_list_view,
    )
    kept = [
        i
        for i, field in enumerate(expected.schema)
        if not any(test(field.type) for test in refusable)
        and not (types.is_decimal(field.type) and field.type.precision > 38)
    ]
    if len(kept) != actual.num_columns:
        yield f"{actual.num_columns} columns, not {len(kept)}"
        return
    actual.validate(full="generated_" not in original)
    for i, field, column in zip(kept, actual.schema, actual.columns):
        wanted = expected.schema.field(i)
        if not field.name.startswith(wanted.name):
            yield f"{wanted.name} is named {field.name}"
        # PyArrow has no Python form of the two older interval types.
        if str(wanted.type) in ("month_interval", "day_time_interval"):
            continue
        # Parquet has no type for these intervals, so PyArrow sees only their bytes.
        if original.endswith(".parquet") and types.is_interval(field.type):
            continue
        # Parquet has no unit of seconds, and PyArrow keeps the stored milliseconds.
        if original.endswith(".parquet") and getattr(field.type, "unit", None) == "s":
            field, column = field.with_type(wanted.type), column.cast(wanted.type)
        if plain(wanted.type) != plain(field.type):
            yield f"{wanted.name} is {field.type}, not {wanted.type}"
        left, right = (
            [v for chunk in c.chunks for v in values(chunk)]
            for c in (expected.column(i), column)
        )
        if left != right:
            yield f"{wanted.name}: {next((a, b) for a, b in zip(left, right) if a != b)}"


if __name__ == "__main__":
    for original, copy in json.load(sys.stdin):
        for difference in differences(original, copy):
            print(f"{original}: {difference}")
