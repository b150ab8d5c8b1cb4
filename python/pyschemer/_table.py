"""Opening files as a table."""

import errno
import glob
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

from . import _native
from ._native import Batch, Options, Schema

if TYPE_CHECKING:
    import polars
    import pyarrow.dataset

PathLike: TypeAlias = str | os.PathLike[str]
TimeUnit: TypeAlias = Literal["s", "ms", "us", "ns"]


class HasArrowSchema(Protocol):
    def __arrow_c_schema__(self) -> object: ...


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `open`."""

    schema: Schema | None
    columns: list[str] | None
    byte_range: tuple[int, int] | None
    json_columns: list[str]
    time_unit: TimeUnit | None
    truncate_times: bool
    decimal_scale: int | None
    options: Options | None


class Table:
    """Files that read as one table, any number of times. `open` makes one.

    It has `__arrow_c_stream__`, so pyarrow, Polars, DuckDB and DataFusion take it as it is. They then read all of it:
    `to_polars` and `to_dataset` let them read only what a query needs.
    """

    def __init__(self, paths: list[str], settings: Settings) -> None:
        self._paths = paths
        self._settings = settings
        self._native = _native.Table(paths, settings)
        self._schema = self._native.schema()

    @property
    def paths(self) -> list[str]:
        """The files, in the order that they are read."""
        return list(self._paths)

    @property
    def schema(self) -> Schema:
        """The schema of the records. `pyarrow.schema(table.schema)` gives that of the columns."""
        return self._schema

    def records(self) -> Iterator[Any]:
        """The records as Python's objects. For a file made from JSON, they are what `json.loads` gave."""
        records = self._native.records()
        columns = self._settings.columns
        if columns is None:
            return records
        return (_picked(record, columns) for record in records)

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[Batch]:
        """The rows, a block at a time, with all the table's columns or only these."""
        return self._native.batches(_names(columns))

    def to_polars(self) -> "polars.LazyFrame":
        """A lazy frame that reads only the columns and the rows that its query needs."""
        from ._polars import scan

        return scan(self)

    def to_dataset(self) -> "pyarrow.dataset.Dataset":
        """A dataset for DuckDB and DataFusion that reads only the columns and the rows that a query needs."""
        from ._dataset import Dataset

        return Dataset(self)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._native.stream()

    def __arrow_c_schema__(self) -> object:
        return self._schema.__arrow_c_schema__()

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self._paths, self._settings)

    def __repr__(self) -> str:
        files = repr(self._paths[0]) if len(self._paths) == 1 else f"{len(self._paths)} files"
        return f"<pyschemer.Table of {files}: {', '.join(self._schema.names)}>"

    def _split(self, size: int) -> list["Piece"]:
        """Pieces of at most `size` bytes, which between them have each record once."""
        pieces = []
        for path in self._paths:
            length = Path(path).stat().st_size
            for start in range(0, length, size):
                byte_range = (start, min(start + size, length))
                pieces.append(Piece(path, replace(self._settings, schema=self._schema, byte_range=byte_range)))
        return pieces


@dataclass(frozen=True)
class Piece:
    """Some bytes of one of a table's files, which another process can read with the same columns."""

    path: str
    settings: Settings

    def open(self) -> Table:
        return Table([self.path], self.settings)


def open(
    path: PathLike | Iterable[PathLike],
    *,
    schema: Schema | HasArrowSchema | None = None,
    columns: Sequence[str] | None = None,
    byte_range: tuple[int, int] | None = None,
    json_columns: Sequence[str] = (),
    time_unit: TimeUnit | None = None,
    truncate_times: bool = False,
    decimal_scale: int | None = None,
    options: Options | None = None,
) -> Table:
    """Opens a file, a directory, a glob or a list of those as one table.

    Args:
        schema: Every part is resolved against it. The default is one that holds them all.
        columns: The only columns to read, in this order.
        byte_range: Only the blocks that begin from the first byte up to the second are read.
        json_columns: Columns to give to Arrow as JSON text, which holds any value.
        time_unit: The unit of Arrow's times. The default is the one they were written from, or else "ns".
        truncate_times: Drops digits that are finer than that unit, which are otherwise an error.
        decimal_scale: The places of Arrow's decimals. The default is what they were written from, or else 18.
        options: Limits, and weak rules.

    Raises:
        OSError: A file cannot be read, or a glob or a directory has none.
        Error: A file is no Schemer file, or there is no such column. Other damage is raised by reading it.
    """
    given = [path] if isinstance(path, str | bytes | os.PathLike) else list(path)
    if not given and schema is None:
        raise ValueError("there is no file to open")
    if byte_range is not None and not 0 <= byte_range[0] <= byte_range[1]:
        raise ValueError(f"byte_range is {byte_range}, not a start and an end that is no less")
    settings = Settings(
        schema=as_schema(schema),
        columns=_names(columns),
        byte_range=None if byte_range is None else (byte_range[0], byte_range[1]),
        json_columns=_names(json_columns) or [],
        time_unit=time_unit,
        truncate_times=truncate_times,
        decimal_scale=decimal_scale,
        options=options,
    )
    return Table([file for pattern in given for file in _files(pattern)], settings)


def as_schema(schema: Schema | HasArrowSchema | None) -> Schema | None:
    if schema is None or isinstance(schema, Schema):
        return schema
    if not hasattr(schema, "__arrow_c_schema__"):
        raise TypeError(f"schema is a {type(schema).__name__}, not a pyschemer.Schema or an Arrow schema")
    return Schema.from_arrow(schema)


def data_files(directory: Path) -> list[Path]:
    """The files in a directory and below it, but for hidden ones and those such as Spark's `_SUCCESS`."""
    visible = sorted(entry for entry in directory.iterdir() if not entry.name.startswith((".", "_")))
    return [file for entry in visible for file in (data_files(entry) if entry.is_dir() else [entry])]


def _files(pattern: PathLike) -> list[str]:
    """Absolute paths, since a table may be read after a change of directory, or by another process."""
    name = os.fsdecode(pattern)
    # This is the usual case, and pathlib would take a tenth of the time to read a small file.
    if os.path.isabs(name) and os.path.isfile(name):  # noqa: PTH113, PTH117
        return [name]
    path = Path(name).expanduser()
    if path.is_dir():
        found = data_files(path)
    elif path.exists() or glob.escape(name) == name:
        found = [path]
    else:
        # Unlike `Path.glob`, this takes an absolute pattern and leaves out hidden files.
        matches = sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
        found = [match for match in matches if not match.is_dir()]
    if not found:
        raise FileNotFoundError(errno.ENOENT, "No file matches", name)
    return [str(file.absolute()) for file in found]


def _names(names: Sequence[str] | None) -> list[str] | None:
    return None if names is None else [names] if isinstance(names, str) else list(names)


def _picked(record: Any, columns: list[str]) -> Any:
    return {name: record[name] for name in columns if name in record} if isinstance(record, dict) else record
