"""Each query is run on a source and on the same table in memory."""

import pickle
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from uuid import UUID

import datafusion
import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pytest
from polars.testing import assert_frame_equal

import pyschemer

ROWS = 30_000


def record(n):
    return {
        "id": n,
        "name": None if n % 11 == 0 else f"n{n % 50}",
        "score": float("nan") if n % 1000 == 1 else (n % 17) / 2 + 0.25,
        "at": datetime(2024, 1, 1, tzinfo=UTC) + timedelta(minutes=n),
        "day": date(2024, 1, 1) + timedelta(days=n % 30),
        "price": Decimal(n % 100) / 4,
        "user": {"age": n % 90, "tags": ["a"] * (n % 3)},
        "key": UUID(int=n % 5),
        "any": None,
        "odd.name*": n % 2 == 0,
    }


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    """Two files, of columns and of rows. The second has gained a field."""
    directory = tmp_path_factory.mktemp("table")
    pyschemer.write(directory / "1.schemer", map(record, range(20_000)))
    pyschemer.write(directory / "2.schemer", (record(n) | {"late": n} for n in range(20_000, ROWS)), layout="rows")
    return pyschemer.open(directory)


@pytest.fixture(scope="module")
def memory(table):
    return pa.table(table)


@pytest.fixture
def reads(monkeypatch):
    """The columns of each scan, and how many batches were taken from it."""
    scans = []
    batches = pyschemer.Table.batches

    def spy(self, columns=None):
        scan = [sorted(columns), 0]
        scans.append(scan)
        for batch in batches(self, columns):
            scan[1] += 1
            yield batch

    monkeypatch.setattr(pyschemer.Table, "batches", spy)
    return scans


SQL = [
    "SELECT count(*) FROM t",
    "SELECT * FROM t ORDER BY id LIMIT 3",
    "SELECT name, id FROM t WHERE id >= 19998 AND id < 20003 ORDER BY id",
    "SELECT id FROM t WHERE name = 'n7' AND score > 4 ORDER BY id",
    "SELECT count(*) FROM t WHERE score > 8",
    "SELECT count(*) FROM t WHERE score < 1",
    "SELECT count(*) FROM t WHERE name IS NULL OR late > 29000",
    "SELECT count(*) FROM t WHERE name IN ('n1', 'n2') AND late IS NULL",
    "SELECT count(*) FROM t WHERE name NOT IN ('n1', 'n2')",
    "SELECT count(*) FROM t WHERE name <> 'n1' AND name LIKE 'n1%'",
    "SELECT sum(id) FROM t WHERE day = DATE '2024-01-03' AND price > 12.25",
    "SELECT min(id) FROM t WHERE \"at\" > TIMESTAMP WITH TIME ZONE '2024-01-10 00:00:00+00'",
    "SELECT sum(id) FROM t WHERE t.\"user\"['age'] = 30",
    'SELECT count(*) FROM t WHERE "odd.name*"',
    'SELECT count(*) FROM t WHERE "any" IS NULL',
    "SELECT count(*) FROM (SELECT id FROM t WHERE name = 'n3' LIMIT 7)",
    "SELECT count(*) FROM t a JOIN t b ON a.id = b.late WHERE b.name = 'n3'",
    "SELECT name, max(late) FROM t GROUP BY name ORDER BY name",
    "SELECT id FROM t WHERE id > 1000000",
]


def in_duckdb(source, query):
    with duckdb.connect() as connection:
        connection.register("t", source)
        return repr(connection.sql(query).to_arrow_table().to_pylist())


def in_datafusion(source, query):
    context = datafusion.SessionContext()
    context.register_table("t", source)
    return repr(context.sql(query).to_pylist())


@pytest.mark.parametrize("query", [*SQL, "SELECT count(*) FROM t WHERE key = '00000000-0000-0000-0000-000000000002'"])
def test_duckdb(table, memory, query):
    assert in_duckdb(table.to_dataset(), query) == in_duckdb(table, query) == in_duckdb(memory, query)


@pytest.mark.parametrize("query", SQL)
def test_datafusion(table, memory, query):
    assert in_datafusion(table.to_dataset(), query) == in_datafusion(ds.dataset(memory), query)


@pytest.mark.parametrize("run", [in_duckdb, in_datafusion])
def test_sql_reads_only_the_columns_that_it_needs(table, reads, run):
    run(table.to_dataset(), "SELECT sum(id) FROM t WHERE name = 'n3'")
    assert [columns for columns, _ in reads] == [["id", "name"]]


@pytest.mark.parametrize("run", [in_duckdb, in_datafusion])
def test_a_limit_in_sql_ends_the_scan(path, reads, run):
    pyschemer.write(path, pa.table({"n": range(8192)}))
    run(pyschemer.open([path] * 2000).to_dataset(), "SELECT n FROM t LIMIT 3")
    assert 0 < reads[-1][1] < 500


POLARS = [
    lambda frame: frame,
    lambda frame: frame.select(pl.len()),
    lambda frame: frame.select("late", "id"),
    lambda frame: frame.select("odd.name*"),
    lambda frame: frame.head(0),
    lambda frame: frame.head(9000),
    lambda frame: frame.tail(3),
    lambda frame: frame.slice(19_998, 5),
    lambda frame: frame.filter(pl.col("name") == "n7").select("id"),
    lambda frame: frame.filter(pl.col("name") == "n7").head(200),
    lambda frame: frame.head(200).filter(pl.col("name") == "n7"),
    lambda frame: frame.filter(pl.col("user").struct.field("age") == 3, pl.col("late").is_null()).select(pl.len()),
    lambda frame: frame.filter(pl.col("id") > pl.col("id").mean()).select("id"),
    lambda frame: frame.filter(pl.col("id") > 10**6),
    lambda frame: frame.filter(pl.col("name").is_in(["n1", "n2"])).with_row_index().select("index", "id"),
    lambda frame: frame.sort("id", descending=True).head(3),
    lambda frame: frame.group_by("name").agg(pl.col("price").sum()).sort("name"),
    lambda frame: frame.join(frame.filter(pl.col("late") > 29_990), on="id").sort("id"),
]


@pytest.mark.parametrize("query", POLARS)
@pytest.mark.parametrize("engine", ["in-memory", "streaming"])
def test_polars(table, memory, query, engine):
    assert_frame_equal(query(table.to_polars()).collect(engine=engine), query(pl.DataFrame(memory).lazy()).collect())


def test_polars_reads_only_what_it_needs(table, reads):
    table.to_polars().filter(pl.col("name") == "n3").select("id").collect()
    table.to_polars().select("day").head(5).collect()
    assert [reads[0][0], reads[1]] == [["id", "name"], [["day"], 1]]


def test_enums_and_unions_in_each_engine(orders):
    table = pyschemer.open(orders)
    query = "SELECT count(*) AS n FROM t WHERE payment['tag'] = 'Cash' AND payment['Card'] IS NULL"
    assert in_duckdb(table.to_dataset(), query) == in_datafusion(table.to_dataset(), query) == "[{'n': 250}]"
    assert table.to_polars().filter(pl.col("payment").struct.field("tag") == "Cash").collect().height == 250


def test_a_dataset_answers_as_one_in_memory_does(table, memory):
    condition = ds.field("name") == "n3"
    calls = [
        lambda dataset: dataset.count_rows(),
        lambda dataset: dataset.count_rows(filter=condition),
        lambda dataset: dataset.head(3, columns=["id"]),
        lambda dataset: dataset.take([0, 25_000], columns=["late"]),
        lambda dataset: dataset.to_table(columns={"twice": ds.field("id") * 2}, filter=condition),
        lambda dataset: dataset.to_table(columns=["id"], filter=ds.field(1) == "n3"),
        lambda dataset: dataset.filter(condition).to_table(columns=["id"], filter=ds.field("id") > 100),
        lambda dataset: sum(len(batch) for batch in dataset.to_batches(columns=["id"])),
        lambda dataset: dataset.sort_by([("id", "descending")]).head(1, columns=["id"]),
        lambda dataset: dataset.partition_expression.equals(ds.scalar(True)),
    ]
    for call in calls:
        assert call(pickle.loads(pickle.dumps(table.to_dataset()))) == call(ds.dataset(memory))


def test_the_base_class_has_no_method_that_is_not_accounted_for():
    through_scanner = {"count_rows", "head", "take", "to_batches", "to_table"}
    public = {name for name in dir(ds.Dataset) if not name.startswith("_")}
    assert public <= through_scanner | set(
        vars(type(pyschemer.open([], schema=pa.schema({"a": pa.int8()})).to_dataset()))
    )


def test_damage_fails_a_query_with_its_cause(path):
    pyschemer.write(path, pa.table({"n": range(100_000)}))
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    table = pyschemer.open(path)
    for query in [
        lambda: pa.table(table),
        lambda: in_duckdb(table, "SELECT sum(n) FROM t"),
        lambda: in_duckdb(table.to_dataset(), "SELECT sum(n) FROM t"),
        lambda: in_datafusion(table.to_dataset(), "SELECT sum(n) FROM t"),
        lambda: table.to_polars().collect(),
    ]:
        with pytest.raises(Exception, match=r"data\.schemer: .*checksum.* at byte \d+"):
            query()


def test_the_example(root, orders):
    output = subprocess.check_output([sys.executable, root / "python/examples/query_orders.py", orders], text=True)
    paid_by_card = [n for n in range(1000) if n % 4]
    groups = {
        name: [100 * (n % 7) for n in paid_by_card if n % 3 == index] for index, name in enumerate(["Ada", "Bo", "Cy"])
    }
    assert output.splitlines() == [f"{name} {len(cents)} {sum(cents)}" for name, cents in groups.items()]
