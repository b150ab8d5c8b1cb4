"""The format "schemer" for Spark. The driver and the executors need this package, and the same file system.

orders = spark.read.format("schemer").option("columns", "id,total").load("/data/orders")
orders.write.format("schemer").mode("overwrite").save("/data/totals")
"""

import json
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlparse

import pyarrow as pa
from pyspark.sql import SparkSession
from pyspark.sql.datasource import (
    DataSource,
    DataSourceArrowWriter,
    DataSourceReader,
    InputPartition,
    WriterCommitMessage,
)
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema
from pyspark.sql.types import StructType
from pyspark.taskcontext import TaskContext

from ._native import Options, Schema
from ._spark_types import accepted_field, converted
from ._table import Piece, Table, data_files, open
from ._write import write

__all__ = ["SchemerDataSource", "register"]

_DEFAULT_SPLIT_SIZE = 128 << 20
_UNSIGNED_TYPES = {"long": pa.int64(), "decimal": pa.decimal128(20, 0)}
_LIMITS = ["max_depth", "max_allocation", "max_empty_items", "max_frame"]


def register(spark: SparkSession) -> None:
    """Makes the format known to a session that has not found it by itself, as a remote one may not."""
    spark.dataSource.register(SchemerDataSource)


class SchemerDataSource(DataSource):  # type: ignore[misc]
    """Reads files by byte ranges, and writes a file for each partition. The manual's `python.md` has the options."""

    @classmethod
    def name(cls) -> str:
        return "schemer"

    def schema(self) -> StructType:
        unsigned = self.options.get("unsigned", "long")
        if unsigned not in _UNSIGNED_TYPES:
            raise ValueError(f"the option unsigned is {unsigned!r}, not long or decimal")
        columns = pa.schema(self._table(_names(self.options, "columns")).schema)
        accepted = pa.schema([accepted_field(field, _UNSIGNED_TYPES[unsigned]) for field in columns])
        return from_arrow_schema(accepted, prefer_timestamp_ntz=True)

    def reader(self, schema: StructType) -> DataSourceReader:
        size = _number(self.options, "split_size")
        if size is not None and size < 1:
            raise ValueError("the option split_size must be at least 1")
        return _Reader(
            self._table(schema.names)._split(size or _DEFAULT_SPLIT_SIZE), to_arrow_schema(schema, timezone="UTC")
        )

    def writer(self, schema: StructType, overwrite: bool) -> DataSourceArrowWriter:
        [directory] = _paths(self.options)
        settings = {
            "schema": _schema(self.options),
            "layout": self.options.get("layout", "columns"),
            "compact": _flag(self.options, "compact"),
            "compression": self.options.get("compression"),
            "level": _number(self.options, "level"),
            "block_size": _number(self.options, "block_size"),
            "options": _options(self.options),
        }
        return _Writer(
            Path(directory).absolute(), to_arrow_schema(schema, timezone="UTC"), overwrite, settings, uuid.uuid4().hex
        )

    def _table(self, columns: list[str] | None) -> Table:
        return open(
            _paths(self.options),
            schema=_schema(self.options),
            columns=columns,
            json_columns=_names(self.options, "json_columns") or [],
            time_unit="us",
            truncate_times=_flag(self.options, "truncate_times"),
            decimal_scale=_number(self.options, "decimal_scale"),
            options=_options(self.options),
        )


class _Reader(DataSourceReader):  # type: ignore[misc]
    def __init__(self, pieces: list[Piece], columns: pa.Schema) -> None:
        self._pieces = pieces
        self._columns = columns

    def partitions(self) -> Sequence[InputPartition]:
        # Each task gets a copy of this reader, which need not hold every other task's piece.
        pieces, self._pieces = self._pieces, []
        return [InputPartition(piece) for piece in pieces]

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        piece: Piece = partition.value
        for batch in piece.open().batches():
            arrays = pa.RecordBatchReader.from_stream(batch).read_next_batch().columns
            pairs = zip(arrays, self._columns, strict=True)
            columns = [converted(array, field.type, piece.path, field.name) for array, field in pairs]
            yield pa.RecordBatch.from_arrays(columns, schema=self._columns)


@dataclass
class _Written(WriterCommitMessage):  # type: ignore[misc]
    """A task's file, which is hidden until the whole job has succeeded."""

    hidden: Path
    final: Path


@dataclass
class _Writer(DataSourceArrowWriter):  # type: ignore[misc]
    directory: Path
    columns: pa.Schema
    overwrite: bool
    settings: dict[str, Any]
    job: str

    def write(self, iterator: Iterator[pa.RecordBatch]) -> _Written:
        task = TaskContext.get()
        name = f"part-{task.partitionId():05}-{self.job}.schemer"
        written = _Written(self.directory / f".{task.taskAttemptId()}-{name}", self.directory / name)
        self.directory.mkdir(parents=True, exist_ok=True)
        # Spark's batches may differ from their schema in a zone, or in the width of offsets.
        first = next(iterator, None)
        batches = [] if first is None else chain([first], iterator)
        columns = self.columns if first is None else first.schema
        write(written.hidden, pa.RecordBatchReader.from_batches(columns, batches), **self.settings)
        return written

    def commit(self, messages: list[_Written]) -> None:
        self.directory.mkdir(parents=True, exist_ok=True)
        replaced = data_files(self.directory) if self.overwrite else []
        for written in messages:
            written.hidden.replace(written.final)
        for file in replaced:
            if file.suffix == ".schemer":
                file.unlink()
        self.abort([])

    def abort(self, messages: list[_Written | None]) -> None:
        """Removes what any attempt of this job has left hidden."""
        for file in self.directory.glob(f".*-{self.job}.schemer"):
            file.unlink(missing_ok=True)


def _paths(options: Mapping[str, str]) -> list[str]:
    given = json.loads(options["paths"]) if "paths" in options else [options["path"]] if "path" in options else []
    if not given:
        raise ValueError("the format schemer needs a path")
    for path in given:
        if "://" in path and not path.startswith("file:"):
            raise ValueError(f"{path} is not a local path; mount it on every machine")
    return [unquote(urlparse(path).path) if path.startswith("file:") else path for path in given]


def _names(options: Mapping[str, str], key: str) -> list[str] | None:
    """Names between commas, or a JSON array of them."""
    if key not in options:
        return None
    text = options[key].strip()
    return list(json.loads(text)) if text.startswith("[") else [name.strip() for name in text.split(",")]


def _flag(options: Mapping[str, str], key: str) -> bool:
    text = options.get(key, "false").lower()
    if text not in ("true", "false"):
        raise ValueError(f"the option {key} is {text!r}, not true or false")
    return text == "true"


def _number(options: Mapping[str, str], key: str) -> int | None:
    try:
        return int(options[key]) if key in options else None
    except ValueError:
        raise ValueError(f"the option {key} is {options[key]!r}, not an integer") from None


def _schema(options: Mapping[str, str]) -> Schema | None:
    return Schema.from_json(options["schemer_schema"]) if "schemer_schema" in options else None


def _options(options: Mapping[str, str]) -> Options:
    return Options(weak=_flag(options, "weak"), **{key: _number(options, key) for key in _LIMITS})
