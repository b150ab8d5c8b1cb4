"""The data sets, as Arrow tables."""

import json
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_WORDS = "search cart login feed orders users docs pricing blog help images reports teams billing status".split()  # noqa: SIM905
_CLIENTS = 50_000


def real() -> Iterator[tuple[str, pa.Table]]:
    """The files in the directory that `SCHEMER_DATA` names. Without it, there are none."""
    if directory := os.environ.get("SCHEMER_DATA"):
        flights = json.loads(Path(directory, "flights-20k.json").read_bytes())
        earthquakes = json.loads(Path(directory, "earthquakes.json").read_bytes())["features"]
        yield "flights", _tight(pa.Table.from_pylist(flights))
        yield "earthquakes", _tight(pa.Table.from_pylist(earthquakes))


def logs(count: int) -> pa.Table:
    """Lines of an access log, the same in every run. A few clients and pages make most of them."""
    random = np.random.default_rng(1)

    def popular(choices: int) -> pa.Array:
        return pa.array((random.random(count) ** 3 * choices).astype(np.int64))

    def weighted(choices: pa.Array, weights: list[int]) -> pa.Array:
        return choices.take(random.choice(len(choices), count, p=np.divide(weights, sum(weights))))

    def user() -> str:
        letters = random.integers(ord("a"), ord("z") + 1, random.integers(4, 13))
        return "".join(map(chr, letters)) if random.random() < 0.3 else "-"

    browsers = ["Chrome/13", "Mobile Safari/1", "Firefox/13", "Edge/13", "curl/"]
    clients = pa.table({
        "address": [".".join(map(str, random.integers(1, 224, 4))) for _ in range(_CLIENTS)],
        "user": [user() for _ in range(_CLIENTS)],
        "agent": [f"{random.choice(browsers)}{random.integers(6)}.{random.integers(4)}" for _ in range(_CLIENTS)],
    }).take(popular(_CLIENTS))  # fmt: skip
    pages = [form.format(word) for word in _WORDS for form in ["/{}", "/static/{}.js", "/api/v2/{}/"]]
    page = pa.array(pages).take(popular(len(pages)))
    item = pa.array(random.integers(1, 1_000_000, count)).cast(pa.string())
    columns = {
        "address": clients["address"],
        "user": clients["user"],
        "time": 1_750_000_000_000 + random.integers(0, 200, count).cumsum(),
        "method": weighted(pa.array(["GET", "POST", "PUT", "HEAD", "DELETE"]), [84, 10, 3, 2, 1]),
        "path": pc.if_else(pc.ends_with(page, "/"), pc.binary_join_element_wise(page, item, ""), page),
        "status": weighted(pa.array([200, 304, 404, 302, 500], pa.int32()), [80, 10, 5, 4, 1]),
        "bytes": random.lognormal(8, 1.5, count).astype(np.int64),
        "micros": random.lognormal(9, 1, count).astype(np.int64),
        "agent": clients["agent"],
    }
    return _tight(pa.table(columns))


def _tight(table: pa.Table) -> pa.Table:
    """The same values, with only those fields nullable that have a null. That spares every format some work."""

    def tight(name: str, values: pa.ChunkedArray) -> pa.Field:
        exact = values.type
        if pa.types.is_struct(exact):
            exact = pa.struct([tight(field.name, part) for field, part in zip(exact, values.flatten(), strict=True)])
        elif pa.types.is_list(exact):
            exact = pa.list_(tight("element", pc.list_flatten(values)))
        return pa.field(name, exact, values.null_count > 0)

    return table.cast(pa.schema([tight(name, table[name]) for name in table.column_names]))
