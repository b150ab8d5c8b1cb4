"""Arrow's types, to files and back."""

import json
from datetime import date
from decimal import Decimal
from uuid import UUID

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pyschemer

UNCHANGED = [
    pa.array([True, None, False]),
    *(pa.array([-(1 << bits - 1), None, (1 << bits - 1) - 1], f"int{bits}") for bits in (8, 16, 32, 64)),
    *(pa.array([0, None, (1 << bits) - 1], f"uint{bits}") for bits in (8, 16, 32, 64)),
    *(pa.array([-0.0, None, float("inf")], kind) for kind in ("float32", "float64")),
    pa.array(["é", None, ""]),
    pa.array([b"\0", None, b""]),
    pa.array([b"ab", None, b"cd"], pa.binary(2)),
    pa.array([UUID(int=1).bytes, None, UUID(int=2).bytes], pa.uuid()),
    pa.array(['{"a":[1,2.5,null]}', None, "0.12345678901234567890123"], pa.json_()),
    *(
        pa.array([-1, None, 1 << 33], pa.timestamp(unit, zone))
        for unit in ("s", "ms", "us", "ns")
        for zone in (None, "Asia/Tokyo")
    ),
    *(pa.array([-1, None, (1 << 63) - 1], pa.duration(unit)) for unit in ("s", "ms", "us", "ns")),
    *(
        pa.array([0, None, 86_399], kind)
        for kind in (pa.time32("s"), pa.time32("ms"), pa.time64("us"), pa.time64("ns"))
    ),
    pa.array([date.min, None, date.max]),
    pa.array([Decimal("-2.50"), None, Decimal("9" * 36)], pa.decimal128(38, 2)),
    pa.array([[1, None], None, []]),
    pa.array([[1, 2], None, [3, None]], pa.list_(pa.int8(), 2)),
    pa.array(
        [{"a": 1, "b": {"c": [None]}}, None, {"a": None, "b": None}],
        pa.struct({"a": pa.int8(), "b": pa.struct({"c": pa.list_(pa.timestamp("ms"))})}),
    ),
    pa.array([[("k", 1)], None, []], pa.map_(pa.string(), pa.duration("s"))),
]

CHANGED = [
    (pa.array(["a", None, "a"], kind), pa.array(["a", None, "a"]))
    for kind in (
        pa.large_string(),
        pa.string_view(),
        pa.dictionary(pa.int8(), pa.string()),
        pa.run_end_encoded(pa.int16(), pa.string()),
    )
] + [
    *((pa.array([b"a", None], kind), pa.array([b"a", None])) for kind in (pa.large_binary(), pa.binary_view())),
    *(
        (pa.array([[1], None], kind(pa.int64())), pa.array([[1], None]))
        for kind in (pa.large_list, pa.list_view, pa.large_list_view)
    ),
    (pa.array([0.5, None], pa.float16()), pa.array([0.5, None], pa.float32())),
    (pa.array([date.max], pa.date64()), pa.array([date.max])),
    *(
        (pa.array([Decimal("1.5")], kind(5, 1)), pa.array([Decimal("1.5")], pa.decimal128(5, 1)))
        for kind in (pa.decimal32, pa.decimal64, pa.decimal256)
    ),
    (pa.array([Decimal("9" * 70)], pa.decimal256(70, 0)), pa.array([f'"{"9" * 70}"'], pa.json_())),
    (pa.nulls(2), pa.array([None, None], pa.json_())),
]


def there_and_back(path, array, **options):
    pyschemer.write(path, pa.table({"x": array}), **options)
    table = pa.table(pyschemer.open(path))
    table.validate(full=True)
    return table["x"].combine_chunks()


@pytest.mark.parametrize("array", UNCHANGED, ids=lambda array: str(array.type))
@pytest.mark.parametrize("options", [{}, {"layout": "rows"}, {"compact": True, "compression": "zstd"}])
def test_these_types_come_back_unchanged(path, array, options):
    assert there_and_back(path, array, **options) == array
    assert there_and_back(path, array[1:], **options) == array[1:]


@pytest.mark.parametrize(("array", "expected"), CHANGED, ids=lambda array: str(array.type))
def test_these_come_back_in_a_plainer_type(path, array, expected):
    assert there_and_back(path, array) == expected


def test_unions_and_intervals_become_structs(path):
    union = pa.UnionArray.from_sparse(pa.array([1, 0], pa.int8()), [pa.array([0, 7]), pa.array(["a", ""])], ["n", "s"])
    assert there_and_back(path, union).to_pylist() == [
        {"tag": "s", "n": None, "s": "a"},
        {"tag": "n", "n": 7, "s": None},
    ]
    interval = pa.array([(1, 2, 3)], pa.month_day_nano_interval())
    assert there_and_back(path, interval).to_pylist() == [{"months": 1, "days": 2, "nanos": 3}]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pa.table({"x": pa.array([0, 1], pa.date64())}), r"\[1\].x: the Date64 is not a whole number of days"),
        (pa.table({"x": pa.array([86_400], pa.time32("s"))}), r"\[0\].x: the time of day"),
        (pa.table({"x": pa.array(["{"], pa.json_())}), r"\[0\].x: "),
        (pa.table({"x": pa.array([[(1, 1), (1, 2)]], pa.map_(pa.int8(), pa.int8()))}), r"\[0\].x\[1\]: repeated key"),
        (pa.table([[1], [2]], names=["x", "x"]), "x"),
    ],
)
def test_what_has_no_exact_form_is_refused(path, table, message):
    with pytest.raises(pyschemer.Error, match=message):
        pyschemer.write(path, table)
    assert list(path.parent.iterdir()) == []


def test_each_library_can_be_written(path):
    rows = [
        {"id": 1, "name": "a", "tags": ["x"], "nothing": None},
        {"id": 2, "name": None, "tags": [], "nothing": None},
    ]
    arrow = pa.Table.from_pylist(rows)
    for data in [
        arrow,
        arrow.to_batches()[0],
        arrow.to_reader(),
        pl.DataFrame(rows),
        pd.DataFrame(rows),
        duckdb.from_arrow(arrow),
    ]:
        assert pyschemer.write(path, data) == 2
        assert list(pyschemer.open(path).records()) == rows


def test_nulls_from_polars_at_any_depth(path):
    rows = [{"^odd.*$": None, "list": [None], "empty": [], "struct": {"a": None, "b": 1}}]
    pyschemer.write(path, pl.DataFrame(rows))
    assert list(pyschemer.open(path).records()) == rows


def test_a_copy_keeps_the_rust_types_schema(orders, path):
    original = pyschemer.open(orders)
    for data, schema in [(original, None), (pa.table(original), None), (pl.DataFrame(original), original.schema)]:
        pyschemer.write(path, data, schema=schema)
        assert pyschemer.open(path).schema == original.schema
        assert list(pyschemer.open(path).records()) == list(original.records())


def test_a_table_can_replace_or_extend_its_own_file(path):
    pyschemer.write(path, pa.table({"n": range(100_000)}))
    pyschemer.write(path, pyschemer.open(path))
    pyschemer.write(path, pyschemer.open(path), append=True)
    assert pa.table(pyschemer.open(path))["n"].to_pylist() == [*range(100_000)] * 2


def test_an_arrow_schema_can_be_given(path):
    pyschemer.write(path, [{"n": 1, "more": "x"}])
    wanted = pa.schema({"n": pa.int16(), "at": pa.timestamp("ms")})
    assert pa.table(pyschemer.open(path, schema=wanted)) == pa.table({"n": [1], "at": [None]}, wanted)


def test_metadata_and_compression_reach_the_file(schemer, path):
    pyschemer.write(path, [{"text": "again " * 1000}], compression="brotli", level=5, metadata={"owner": "sales"})
    assert path.stat().st_size < 1000
    assert b"sales" in schemer("inspect", path)
    assert json.loads(schemer("decode", path)) == [{"text": "again " * 1000}]
