"""Files as Python's objects, and Python's objects as files."""

import dataclasses
import json
import pickle
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from ipaddress import ip_address
from uuid import UUID
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pytest

import pyschemer
from pyschemer import Schema

JSON_LINES = [
    ['{"a":1,"b":null}', '{"a":2.5}', '{"b":"x","a":3}'],
    ['{"n":1}', '{"n":2.0}', '{"n":9007199254740993}', '{"n":-0.0}'],
    ['{"m":1}', '{"m":"a"}', '{"m":[true,{"k":null}]}', '{"m":{}}', '{"m":null}', "{}"],
    ['{"big":340282366920938463463374607431768211456}', '{"big":-1}'],
    ['{"huge":' + "9" * 400 + "}", '{"huge":0.12345678901234567890123}', '{"huge":1e999}', '{"huge":1.5}'],
    ['{"some":1}', '{"some":null}'],
    ['{"0":1,"1":[]}'],
    ['{"x":NaN}', '{"x":-Infinity}', '{"x":1}'],
    ['{"é\\u0000\\"":"\\ud83d\\ude00","userId":1,"user_id":2}'],
    [json.dumps({str(key): key for key in range(40)})],
    ["1", '"two"', "[3]", "null"],
    ["{}", "{}"],
]


def exact(value):
    """Text that tells 1 from 1.0 and True."""
    return json.dumps(value, sort_keys=True)


def read(path, **options):
    return list(pyschemer.open(path, **options).records())


@pytest.mark.parametrize("lines", JSON_LINES)
@pytest.mark.parametrize("flags", [[], ["--layout", "columns"], ["--layout", "columns", "--effort", "compact"]])
def test_a_file_made_from_json_gives_what_json_loads_gave(schemer, tmp_path, path, lines, flags):
    (tmp_path / "in.json").write_text(f"[{','.join(lines)}]", encoding="utf-8")
    schemer("encode", tmp_path / "in.json", "-o", path, *flags)
    assert exact(read(path)) == exact([json.loads(line) for line in lines])


@pytest.mark.parametrize("lines", JSON_LINES)
@pytest.mark.parametrize("layout", ["rows", "columns"])
def test_json_values_come_back_exactly(schemer, path, lines, layout):
    records = [json.loads(line) for line in lines]
    assert pyschemer.write(path, iter(records), layout=layout) == len(records)
    assert exact(read(path)) == exact(records)
    assert exact(json.loads(schemer("decode", path))) == exact(records)


def test_files_from_json_keep_their_own_keys_and_numbers(tmp_path):
    pyschemer.write(tmp_path / "a", [{"userId": 1}])
    pyschemer.write(tmp_path / "b", [{"user_id": 1.5}])
    assert exact(read(tmp_path)) == exact([{"userId": 1}, {"user_id": 1.5}])


def test_a_long_number_keeps_its_digits(schemer, tmp_path, path):
    (tmp_path / "in.json").write_text("[0.12345678901234567890123]")
    schemer("encode", tmp_path / "in.json", "-o", path)
    pyschemer.write(path, pyschemer.open(path).records())
    assert b"0.12345678901234567890123" in schemer("decode", path)


def test_a_derived_type(orders):
    first, second = read(orders)[:2]
    assert first == {
        "id": 0,
        "placed": datetime(2024, 10, 4, tzinfo=UTC),
        "customer": "Ada",
        "cents": 0,
        "payment": "Cash",
    }
    assert second["payment"] == {"Card": {"brand": "visa"}}
    assert read(orders, columns=["cents", "id"])[1] == {"cents": 100, "id": 1}


def test_golden_files_read_as_the_command_prints_them(root, schemer):
    for file in sorted((root / "tests/golden").glob("*.schemer")):
        # One column holds integers of over 64 bits.
        table = pyschemer.open(file, json_columns=list({"wide"} & set(pyschemer.open(file).schema.names)))
        assert len(list(table.records())) == len(json.loads(schemer("decode", file))) == pa.table(table).num_rows > 0


NATIVE = {
    "aware": datetime(9999, 12, 31, 23, 59, 59, 999999, UTC),
    "offset": datetime(2024, 2, 29, 9, tzinfo=timezone(-timedelta(hours=3, minutes=30))),
    "naive": datetime(1, 1, 1),
    "date": date(1969, 12, 31),
    "time": time(23, 59, 59, 1),
    "duration": -timedelta(days=400, microseconds=1),
    "decimal": Decimal("-2.50"),
    "uuid": UUID(int=7),
    "ips": [ip_address("192.0.2.1"), ip_address("2001:db8::1")],
    "bytes": b"\0\xff",
    "complex": 1 - 2j,
    "keys": {1: date(2000, 1, 1), 2: None},
    "mixed": [b"x", "y", date(2000, 1, 1), {"k": Decimal(1)}],
    "schema": Schema.infer([1]),
}


@pytest.mark.parametrize("layout", ["rows", "columns"])
def test_pythons_own_types_come_back(path, layout):
    pyschemer.write(path, [NATIVE, {}], layout=layout)
    assert read(path) == [NATIVE, {}]
    assert str(read(path)[0]["decimal"]) == "-2.50"
    row = pa.table(pyschemer.open(path)).to_pylist()[0]
    plain = ["aware", "offset", "naive", "date", "time", "duration", "decimal", "uuid", "bytes"]
    assert [row[name] for name in plain] == [NATIVE[name] for name in plain]


def test_other_containers_and_numpy_are_stored_as_plain_values(path):
    @dataclasses.dataclass
    class Point:
        x: float

    pyschemer.write(path, [{"point": Point(np.float32(0.5)), "pair": (np.int64(1), 2), "array": np.arange(2)}])
    assert read(path) == [{"point": {"x": 0.5}, "pair": [1, 2], "array": [0, 1]}]


def test_nanoseconds_are_kept(path):
    columns = {
        "at": pa.array([-1], pa.timestamp("ns", "UTC")),
        "clock": pa.array([1001], pa.time64("ns")),
        "took": pa.array([-1], pa.duration("ns")),
    }
    pyschemer.write(path, pa.table(columns))
    [record] = read(path)
    assert record == {
        "at": datetime(1969, 12, 31, 23, 59, 59, 999999, UTC),
        "clock": time(0, 0, 0, 1),
        "took": timedelta(microseconds=-1),
    }
    assert [value.nanosecond for value in pickle.loads(pickle.dumps(record)).values()] == [999, 1, 999]
    pyschemer.write(path, iter([record]))
    assert [column.chunk(0) for column in pa.table(pyschemer.open(path)).columns] == list(columns.values())


def test_a_time_that_python_cannot_hold_is_its_text(path):
    pyschemer.write(path, pa.table({"at": pa.array([253_402_300_800], pa.timestamp("s", "UTC"))}))
    assert read(path) == [{"at": "+010000-01-01T00:00:00Z"}]


def test_a_zone_is_kept_where_the_schema_has_a_place_for_it():
    fields = [{"name": "seconds", "type": "int", "signed": True}, {"name": "nanos", "type": "int", "signed": False}]
    fields += [{"name": "offset", "type": "int", "signed": True}, {"name": "zone", "type": "string", "nullable": True}]
    zoned = {"type": "custom", "uuid": "a38ea04a-0b91-468c-ba97-08bc1c69dc46"}
    schema = Schema.from_json(json.dumps(zoned | {"schema": {"type": "object", "fields": fields}}))
    repeated_hour = datetime(2024, 10, 27, 2, 30, tzinfo=ZoneInfo("Europe/Paris"), fold=1)
    back = pyschemer.decode(pyschemer.encode(repeated_hour, schema), schema)
    assert (back.isoformat(), back.tzinfo) == ("2024-10-27T02:30:00+01:00", repeated_hour.tzinfo)


def test_keys_that_python_would_merge_stay_pairs():
    schema = Schema.from_json('{"type":"object","key":{"type":"variant"},"value":{"type":"bool"}}')
    pairs = [(1, True), (1.0, False)]
    assert exact(pyschemer.decode(pyschemer.encode(pairs, schema), schema)) == exact(pairs)


def test_a_generator_may_reuse_its_dict(path):
    def records():
        record = {}
        for record["n"] in range(3):
            yield record

    pyschemer.write(path, records())
    assert read(path) == [{"n": 0}, {"n": 1}, {"n": 2}]


def test_appending_keeps_a_declared_schema_if_the_records_fit_it(orders, path):
    path.write_bytes(orders.read_bytes())
    record = read(orders)[1]
    pyschemer.write(path, [record], append=True)
    assert pyschemer.open(path).schema == pyschemer.open(orders).schema

    pyschemer.write(path, [record, record | {"note": "new"}], append=True)
    assert read(path)[1000:] == [record, record, record | {"note": "new"}]


def test_a_given_schema_resolves_each_part(path):
    pyschemer.write(path, [{"id": 1, "client": "Ada"}], append=True)
    pyschemer.write(path, [{"id": 2, "customer": "Bo", "count": 5}], append=True)
    fields = [{"name": ["customer", "client"], "type": "string"}, {"name": "count", "type": "int", "default": 1}]
    schema = Schema.from_json(json.dumps({"type": "object", "fields": fields}))
    expected = [{"customer": "Ada", "count": 1}, {"customer": "Bo", "count": 5}]
    assert read(path, schema=schema) == pa.table(pyschemer.open(path, schema=schema)).to_pylist() == expected


def test_no_records(path):
    assert pyschemer.write(path, []) == 0
    assert read(path) == []
    pyschemer.write(path, [{"a": 1}], append=True)
    assert pa.table(pyschemer.open(path)).to_pylist() == [{"a": 1}]


@pytest.mark.parametrize("odd", [None, 7, {"b": 2}])
def test_records_of_no_one_type_are_not_forced_into_columns(tmp_path, odd):
    pyschemer.write(tmp_path / "1.schemer", [{"a": 1}])
    pyschemer.write(tmp_path / "2.schemer", [odd, "text"])
    values = pa.table(pyschemer.open(tmp_path))["value"].to_pylist()
    assert [value and json.loads(value) for value in values] == [{"a": 1}, odd, "text"]
