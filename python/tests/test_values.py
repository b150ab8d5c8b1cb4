"""Single values, messages and schemas."""

import json
import pickle

import pyarrow as pa
import pytest

import pyschemer
from pyschemer import Error, Options, Registry, Schema


def schema_of(*fields):
    return Schema.from_json(json.dumps({"type": "object", "fields": fields}))


ID = {"name": "id", "type": "int", "signed": False}
ORDER = schema_of(ID, {"name": "client", "type": "string"})
ORDER_V2 = schema_of(
    ID, {"name": ["customer", "client"], "type": "string"}, {"name": "note", "type": "string", "nullable": True}
)


def test_a_value_has_the_bytes_that_rust_gives_it():
    data = pyschemer.encode({"client": "Ada", "id": 7}, ORDER)
    assert data == b"\x07\x03Ada"
    assert pyschemer.decode(memoryview(data), ORDER) == {"id": 7, "client": "Ada"}
    assert pyschemer.decode(data, ORDER, ORDER_V2) == {"id": 7, "customer": "Ada", "note": None}


def test_a_message_carries_or_names_its_schema():
    order = {"id": 7, "client": "Ada"}
    assert pyschemer.decode_message(pyschemer.encode_message(order)) == order
    # A schema is only named if that is shorter than it is.
    order["remarks"] = ""
    schema = Schema.infer([order])
    registry = Registry(schema)
    short = pyschemer.encode_message(order, schema, registry=registry)
    assert short == b"\x3e" + schema.fingerprint.bytes + b"\x07\x03Ada\x00"
    assert pyschemer.decode_message(short, ORDER_V2, registry=registry)["customer"] == "Ada"
    with pytest.raises(Error) as caught:
        pyschemer.decode_message(short)
    assert caught.value.kind == "UnknownSchema"


@pytest.mark.parametrize("value", [None, 0, "", [], {}, [None], b"x", 1 << 2000])
def test_any_value_makes_a_message(value):
    assert pyschemer.decode_message(pyschemer.encode_message(value)) == value


@pytest.mark.parametrize(
    ("value", "kind", "path"),
    [
        ({"id": -1, "client": ""}, "OutOfRange", "id"),
        ({"id": 1.5, "client": ""}, "OutOfRange", "id"),
        ({"id": True, "client": ""}, "Incompatible", "id"),
        ({"id": "1", "client": ""}, "Incompatible", "id"),
        ({"id": None, "client": ""}, "UnexpectedNull", "id"),
        ({"id": [1], "client": ""}, "Incompatible", "id"),
        ({"id": 1}, "MissingField", "client"),
        ({"id": 1, "client": "", "more": 1}, "UnknownField", "more"),
        ({"id": 1, "client": "\ud800"}, "OutOfRange", "client"),
        ({"id": 1, "client": object()}, "Unsupported", "client"),
        (7, "Incompatible", ""),
    ],
)
def test_a_value_that_does_not_fit_names_its_place(value, kind, path):
    with pytest.raises(Error) as caught:
        pyschemer.encode(value, ORDER)
    assert (caught.value.kind, caught.value.path) == (kind, path)


def test_a_narrow_float_takes_its_shortest_spelling_and_no_longer_one():
    single = Schema.from_json('{"type":"float","bits":32}')
    assert pyschemer.encode(0.1, single) == bytes.fromhex("cdcccc3d")
    with pytest.raises(Error):
        pyschemer.encode(0.123456789012, single)


def test_bad_bytes_name_their_place():
    with pytest.raises(Error) as caught:
        pyschemer.decode(b"\x07\x03A\xffa", ORDER)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.kind, error.path, error.offset) == ("InvalidUtf8", "client", 3)


def test_a_cycle_meets_a_limit_and_not_the_end_of_the_stack():
    cycle = []
    cycle.append(cycle)
    for options in [None, Options(max_depth=10**9)]:
        with pytest.raises(Error) as caught:
            pyschemer.encode_message(cycle, options=options)
        assert caught.value.kind == "LimitExceeded"


def test_weak_rules_and_limits_are_options():
    text, number = Schema.infer([""]), Schema.infer([0])
    assert pyschemer.decode(b"\x0242", text, number, options=pickle.loads(pickle.dumps(Options(weak=True)))) == 42
    with pytest.raises(Error):
        pyschemer.decode(b"\x0242", text, number)
    with pytest.raises(Error, match="allocation"):
        pyschemer.decode(pyschemer.encode("x" * 1000, text), text, options=Options(max_allocation=10))


def test_the_forms_of_a_schema():
    assert Schema.from_bytes(ORDER.to_bytes()) == pickle.loads(pickle.dumps(ORDER)) == ORDER != ORDER_V2
    assert Schema.from_json(ORDER.to_json().encode("utf-16")) == ORDER
    assert pa.schema(ORDER).names == ORDER.names == ["id", "client"]
    with pytest.raises(Error, match="line 1"):
        Schema.from_json('{"type": "strnig"}')
