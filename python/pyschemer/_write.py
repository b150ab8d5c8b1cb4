"""Writing a file."""

import contextlib
import os
import pickle
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Literal, Protocol, TypeAlias

from . import _native
from ._errors import Error
from ._native import Options, Schema
from ._table import HasArrowSchema, PathLike, as_schema

Layout: TypeAlias = Literal["columns", "rows"]
Compression: TypeAlias = Literal["lz4", "zstd", "brotli"]


class HasArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `write`."""

    append: bool
    layout: Layout
    compact: bool
    compression: Compression | None
    level: int | None
    block_size: int | None
    metadata: dict[str, bytes]
    options: Options | None


def write(
    path: PathLike,
    data: HasArrowStream | Iterable[Any],
    *,
    schema: Schema | HasArrowSchema | None = None,
    append: bool = False,
    layout: Layout = "columns",
    compact: bool = False,
    compression: Compression | None = None,
    level: int | None = None,
    block_size: int | None = None,
    metadata: Mapping[str, str | bytes] | None = None,
    options: Options | None = None,
) -> int:
    """Writes a table or some records to a file, and returns how many records that was.

    If it fails or is interrupted, a file that was there keeps just the records that it had.

    Args:
        data: Anything with an Arrow stream, or an iterable of dicts or of other values.
        schema: The default follows from Arrow's types, or is inferred from all the values.
        append: Adds to the file, where the default replaces it.
        compact: Packs columns smaller, which takes longer.
        level: The level of the compression.
        block_size: About how many bytes of records, measured as rows, fill a block. Larger blocks pack smaller.

    Raises:
        OSError: The file cannot be written.
        Error: A value cannot be stored exactly, or another writer holds the file.
    """
    is_arrow = hasattr(data, "__arrow_c_stream__")
    if not is_arrow and (isinstance(data, Mapping | str | bytes) or not isinstance(data, Iterable)):
        raise TypeError(f"data is a {type(data).__name__}, not an Arrow stream or an iterable of records")
    if "polars" in sys.modules and isinstance(data, sys.modules["polars"].DataFrame):
        from ._polars import exportable

        data = exportable(data)
    stored = {key: value.encode() if isinstance(value, str) else value for key, value in (metadata or {}).items()}
    settings = Settings(append, layout, compact, compression, level, block_size, stored, options)
    given = as_schema(schema)
    name = Path(path).expanduser()
    with _appending(name) if append else _replacing(name) as target:
        sink = _native.Sink(target, name, settings)
        if is_arrow or not isinstance(data, Iterable):
            return sink.write_arrow(data, given)
        if given is not None:
            return sink.write_records(data, given)
        with _repeatable(data) as records:
            declared = _native.declared_schema(name, options) if append else None
            if declared is not None:
                # Records that do not all fit the file's own schema begin a new part.
                with contextlib.suppress(Error):
                    return sink.write_records(records, declared)
            return sink.write_records(records, Schema.infer(records, options=options))


@contextlib.contextmanager
def _appending(path: Path) -> Iterator[Path]:
    """The writer takes back its records after a failure, which leaves nothing of a file that it made."""
    is_new = not path.exists()
    try:
        yield path
    except BaseException as error:
        is_held = isinstance(error, Error) and error.kind == "Locked"
        if is_new and not is_held and path.exists() and path.stat().st_size == 0:
            path.unlink()
        raise


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """A temporary file that then takes the place of `path`, which may meanwhile be read."""
    if path.exists() and not path.is_file():
        raise OSError(f"{path} is not a regular file")
    path = Path(os.path.realpath(path))
    temporary = path.with_name(f".schemer-{uuid.uuid4().hex}.tmp")
    with contextlib.ExitStack() as cleanup:
        cleanup.callback(temporary.unlink, missing_ok=True)
        if path.exists():
            cleanup.enter_context(contextlib.closing(_native.Lock(path)))
            temporary.touch(0o600)
            shutil.copymode(path, temporary)
        yield temporary
        temporary.replace(path)


class _Spool:
    """Records that wait in a file, so that any number of them can be gone through twice."""

    def __init__(self, file: IO[bytes], records: Iterable[Any]) -> None:
        self._file = file
        self._count = 0
        for record in records:
            try:
                pickle.dump(record, file, pickle.HIGHEST_PROTOCOL)
            except (AttributeError, RecursionError, TypeError, pickle.PicklingError) as error:
                place = f"[{self._count}]"
                message = f"{place}: the record cannot be set aside ({error}); pass a list, or give a schema"
                raise Error(message, "Unsupported", path=place) from error
            self._count += 1

    def __iter__(self) -> Iterator[Any]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))


@contextlib.contextmanager
def _repeatable(records: Iterable[Any]) -> Iterator[Iterable[Any]]:
    if isinstance(records, list | tuple):
        yield records
        return
    with tempfile.TemporaryFile() as file:
        yield _Spool(file, records)
