"""A table as a pyarrow dataset, which is how DuckDB and DataFusion pass on a query's columns and filters."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.dataset as ds

from ._table import Table


class Dataset(ds.Dataset):  # type: ignore[misc]
    """pyarrow has no way to add a format from Python, so this skips the base's constructor.

    The base's methods would then use a null pointer. Each is replaced here, or goes through `scanner`.
    """

    def __init__(self, table: Table, condition: ds.Expression | None = None) -> None:
        self._table = table
        self._condition = condition
        # DataFusion fails if a scan lacks the metadata of its dataset, and a scanner drops it.
        self._columns = pa.schema(table.schema).remove_metadata()

    @property
    def schema(self) -> pa.Schema:
        return self._columns

    @property
    def partition_expression(self) -> ds.Expression:
        return ds.scalar(True)

    def filter(self, expression: ds.Expression) -> "Dataset":
        return Dataset(self._table, self._and(expression))

    def get_fragments(self, filter: ds.Expression | None = None) -> Iterator["Fragment"]:
        return iter([Fragment(self)])

    def scanner(
        self,
        columns: list[str] | dict[str, ds.Expression] | None = None,
        filter: ds.Expression | None = None,
        **options: Any,
    ) -> ds.Scanner:
        """A scanner that can be read once. The engines do not apply the filter again."""
        condition = self._and(filter)
        needed = self._needed(columns, condition)
        schema = pa.schema([self._columns.field(name) for name in needed])
        batches = (pa.RecordBatchReader.from_stream(batch).read_next_batch() for batch in self._table.batches(needed))
        given = {name: value for name, value in options.items() if value is not None}
        return ds.Scanner.from_batches(batches, schema=schema, columns=columns, filter=condition, **given)

    def replace_schema(self, schema: pa.Schema) -> "Dataset":
        raise NotImplementedError("give the schema to pyschemer.open")

    def sort_by(self, *args: Any, **options: Any) -> ds.Dataset:
        return ds.dataset(self.to_table()).sort_by(*args, **options)

    def join(self, *args: Any, **options: Any) -> ds.Dataset:
        return ds.dataset(self.to_table()).join(*args, **options)

    def join_asof(self, *args: Any, **options: Any) -> ds.Dataset:
        return ds.dataset(self.to_table()).join_asof(*args, **options)

    def __reduce__(self) -> tuple[Any, ...]:
        return Dataset, (self._table, self._condition)

    def _and(self, condition: ds.Expression | None) -> ds.Expression | None:
        if condition is None or self._condition is None:
            return self._condition if condition is None else condition
        return self._condition & condition

    def _needed(
        self, columns: list[str] | dict[str, ds.Expression] | None, condition: ds.Expression | None
    ) -> list[str]:
        """An expression does not tell its columns, so this finds those without which a scan cannot be set up."""
        names: list[str] = self._columns.names
        if columns is None:
            return names

        def suffice(kept: list[str]) -> bool:
            schema = pa.schema([self._columns.field(name) for name in kept])
            try:
                ds.Scanner.from_batches(iter([]), schema=schema, columns=columns, filter=condition)
            except (pa.ArrowException, IndexError):
                return False
            return True

        def narrowed(kept: list[str], doubtful: list[str]) -> list[str]:
            """`kept`, less those of `doubtful` that are not needed. They are tried by halves."""
            without = [name for name in kept if name not in set(doubtful)]
            if suffice(without):
                return without
            middle = len(doubtful) // 2
            return narrowed(narrowed(kept, doubtful[:middle]), doubtful[middle:]) if middle else kept

        # A reference by position would mean another column once some are left out.
        is_positional = "FieldPath(" in f"{condition} {columns}"
        return names if is_positional else narrowed(names, names)


class Fragment:
    """All of a dataset. DataFusion asks for fragments, and scans each."""

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset

    def scanner(self, schema: pa.Schema | None = None, **options: Any) -> ds.Scanner:
        return self._dataset.scanner(**options)
