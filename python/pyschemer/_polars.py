"""A table as a lazy frame, and a frame as data to write."""

from collections.abc import Iterator

import polars as pl
from polars.datatypes import DataTypeClass
from polars.io.plugins import register_io_source

from ._table import Table


def scan(table: Table) -> pl.LazyFrame:
    names = table.schema.names

    def read(
        columns: list[str] | None, predicate: pl.Expr | None, limit: int | None, batch_size: int | None
    ) -> Iterator[pl.DataFrame]:
        # Polars applies neither the predicate nor the limit again. The limit counts rows before the predicate.
        wanted = names if columns is None else columns
        tested = [] if predicate is None else predicate.meta.root_names()
        # A frame without columns has no height.
        needed = list(dict.fromkeys([*wanted, *tested])) or names[:1]
        batches = table.batches(needed)
        while limit != 0 and (batch := next(batches, None)) is not None:
            frame = pl.DataFrame(batch)
            if limit is not None:
                frame = frame.head(limit)
                limit -= frame.height
            if predicate is not None:
                frame = frame.filter(predicate)
            yield frame.select(frame.get_column(name) for name in wanted) if wanted else frame

    return register_io_source(read, schema=pl.Schema(table.schema))


def exportable(frame: pl.DataFrame) -> pl.DataFrame:
    """Polars gives the type Null a buffer, which arrow-rs refuses. JSON that is all null gets the same schema."""

    def replaced(given: pl.DataType | DataTypeClass) -> pl.DataType | DataTypeClass:
        if isinstance(given, pl.List):
            return pl.List(replaced(given.inner))
        if isinstance(given, pl.Array):
            return pl.Array(replaced(given.inner), given.size)
        if isinstance(given, pl.Struct):
            return pl.Struct({field.name: replaced(field.dtype) for field in given.fields})
        return pl.Extension("arrow.json", pl.String) if given == pl.Null else given

    return pl.DataFrame([column.cast(replaced(column.dtype)) for column in frame]) if frame.width else frame
