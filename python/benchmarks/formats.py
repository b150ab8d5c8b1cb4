"""How each format is written and read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import fastavro
import pyarrow as pa
import pyarrow.parquet as pq
import vortex

import pyschemer


@dataclass(frozen=True)
class Format:
    name: str
    write: Callable[[pa.Table, Path], object]
    # The fastest of these counts.
    readers: list[Callable[[Path], Any]]


def _schemer_table(path: Path) -> pa.Table:
    return pa.RecordBatchReader.from_stream(pyschemer.open(path)).read_all()


def _vortex_table(path: Path) -> pa.Table:
    return vortex.open(str(path)).to_arrow().read_all()


_PARQUET_READERS: list[Callable[[Path], Any]] = [
    lambda path: pq.ParquetFile(path).read(use_threads=False),
    lambda path: pq.ParquetFile(path, memory_map=True, pre_buffer=False).read(use_threads=False),
]


def _write_tuned_parquet(table: pa.Table, path: Path) -> None:
    """Gives each column whichever encoding makes it smallest under zstd 3, and leaves out what is optional."""
    candidates = {
        "INT32": ["DELTA_BINARY_PACKED", "BYTE_STREAM_SPLIT"],
        "INT64": ["DELTA_BINARY_PACKED", "BYTE_STREAM_SPLIT"],
        "DOUBLE": ["BYTE_STREAM_SPLIT"],
        "BYTE_ARRAY": ["DELTA_LENGTH_BYTE_ARRAY", "DELTA_BYTE_ARRAY"],
    }

    def written(encodings: dict[str, str], dictionaries: bool | list[str]) -> pq.FileMetaData:
        lean = {"write_statistics": False, "store_schema": False, "compression": "zstd", "compression_level": 3}
        pq.write_table(table, path, use_dictionary=dictionaries, column_encoding=encodings or None, **lean)
        return pq.read_metadata(path)

    def sizes(file: pq.FileMetaData) -> list[int]:
        groups = [file.row_group(index) for index in range(file.num_row_groups)]
        return [sum(group.column(index).total_compressed_size for group in groups) for index in range(file.num_columns)]

    with_dictionaries = written({}, True)
    columns = list(with_dictionaries.schema)
    best = {column.path: (size, "") for column, size in zip(columns, sizes(with_dictionaries), strict=True)}
    for turn in range(3):
        tried = {column.path: [*candidates.get(column.physical_type, []), *["PLAIN"] * 3][turn] for column in columns}
        for (name, encoding), size in zip(tried.items(), sizes(written(tried, False)), strict=True):
            best[name] = min(best[name], (size, encoding))
    chosen = {name: encoding for name, (_, encoding) in best.items() if encoding}
    written(chosen, [name for name in best if name not in chosen])


def _avro_type(field: pa.Field) -> Any:
    given = field.type
    plain: Any
    if pa.types.is_struct(given):
        fields = [{"name": inner.name, "type": _avro_type(inner)} for inner in given]
        plain = {"type": "record", "name": field.name, "fields": fields}
    elif pa.types.is_list(given):
        plain = {"type": "array", "items": _avro_type(given.value_field)}
    else:
        plain = {"int32": "int", "int64": "long", "double": "double", "string": "string"}[str(given)]
    return ["null", plain] if field.nullable else plain


def _write_avro(table: pa.Table, path: Path) -> None:
    with path.open("wb") as file:
        fastavro.writer(file, _avro_type(pa.field("record", pa.struct(table.schema), False)), records_of(table))


def _avro_records(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        yield from fastavro.reader(file)


def _schemer_records(path: Path) -> Iterator[Any]:
    return pyschemer.open(path).records()


def _write_columns(table: pa.Table, path: Path) -> None:
    pyschemer.write(path, table)


def records_of(table: pa.Table) -> Iterator[Any]:
    return (record for batch in table.to_batches(10_000) for record in batch.to_pylist())


FAST = [
    Format("schemer", _write_columns, [_schemer_table]),
    Format("Parquet", lambda table, path: pq.write_table(table, path, compression="none"), _PARQUET_READERS),
    Format("Vortex", lambda table, path: vortex.io.write(table, str(path)), [_vortex_table]),
]

SMALL = [
    Format(
        "schemer",
        lambda table, path: pyschemer.write(path, table, compact=True, compression="zstd"),
        [_schemer_table],
    ),
    Format("Parquet", _write_tuned_parquet, _PARQUET_READERS),
    Format(
        "Vortex",
        lambda table, path: vortex.io.VortexWriteOptions.compact().write(table, str(path)),
        [_vortex_table],
    ),
]

RECORDS = [
    Format("schemer, columns", _write_columns, [_schemer_records]),
    Format("schemer, rows", lambda table, path: pyschemer.write(path, table, layout="rows"), [_schemer_records]),
    Format("fastavro", _write_avro, [_avro_records]),
]
