"""The data source, on a local cluster of two executors."""

import json
import os
import sys
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

import pyarrow as pa
import pytest

import pyschemer

pytestmark = [pytest.mark.spark, pytest.mark.filterwarnings("default")]


@pytest.fixture(scope="module")
def spark():
    import pyspark

    os.environ.update(
        SPARK_HOME=pyspark.__path__[0],
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_LOCAL_HOSTNAME="localhost",
        PYSPARK_PYTHON=sys.executable,
    )
    builder = pyspark.sql.SparkSession.builder.master("local-cluster[2,1,1024]")
    settings = {
        "spark.ui.enabled": "false",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.shuffle.partitions": "2",
        "spark.task.maxFailures": "1",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.cores.max": "2",
    }
    session = builder.config(map=settings).getOrCreate()
    yield session
    session.stop()


def load(spark, path, **options):
    return spark.read.format("schemer").options(**options).load(str(path))


def test_every_record_arrives_once_across_a_schema_change(spark, tmp_path):
    path = tmp_path / "a.schemer"
    pyschemer.write(path, pa.table({"id": pa.array(range(100_000), pa.uint32()), "old": pa.repeat("x", 100_000)}))
    pyschemer.write(path, pa.table({"new": pa.repeat(0.5, 50_000), "id": range(100_000, 150_000)}), append=True)
    pyschemer.write(tmp_path / "b.schemer", pa.table({"id": range(150_000, 200_000)}), layout="rows")

    frame = load(spark, tmp_path, split_size=40_000)
    assert frame.rdd.getNumPartitions() > 8
    table = frame.selectExpr("*", "java_method('java.lang.System', 'getProperty', 'user.dir') AS executor").toArrow()
    table = table.sort_by("id")
    assert table["id"].to_pylist() == list(range(200_000))
    assert table["old"].to_pylist() == ["x"] * 100_000 + [None] * 100_000
    assert table["new"].to_pylist() == [None] * 100_000 + [0.5] * 50_000 + [None] * 50_000
    assert len(table["executor"].unique()) == 2


def test_a_damaged_block_fails_the_job_with_its_cause(spark, path):
    pyschemer.write(path, pa.table({"id": range(100_000)}))
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    with pytest.raises(Exception, match=r"data\.schemer: .*checksum.* at byte \d+"):
        load(spark, path, split_size=40_000).count()


def test_a_derived_type_and_chosen_columns(spark, orders):
    frame = load(spark, orders, columns="payment, cents, placed")
    assert (
        frame.schema.simpleString()
        == "struct<payment:struct<tag:string,Card:struct<brand:string>>,cents:bigint,placed:timestamp>"
    )
    assert frame.where("payment.tag = 'Cash'").count() == 250
    assert spark.read.format("schemer").schema("cents int").load([str(orders), f"file://{orders}"]).count() == 2000


def test_every_type_is_one_that_spark_accepts(spark, path):
    columns = {
        "small": pa.array([255, None], pa.uint8()),
        "ids": pa.array([[UUID(int=1).bytes, None], None], pa.list_(pa.binary(16), 2)).cast(pa.list_(pa.uuid(), 2)),
        "fixed": pa.array([b"ab", None], pa.binary(2)),
        "counts": pa.array([[(1, {"n": 2})], None], pa.map_(pa.uint16(), pa.struct({"n": pa.uint32()}))),
        "json": pa.array(["[1]", None], pa.json_()),
        "clock": pa.array([time(1, 2, 3), None]),
        "local": pa.array([datetime(2024, 1, 1), None], pa.timestamp("ns")),
        "zoned": pa.array([datetime(2024, 1, 1, tzinfo=UTC), None], pa.timestamp("s", "Asia/Tokyo")),
        "day": pa.array([date(2024, 1, 1), None]),
        "took": pa.array([timedelta(seconds=1), None], pa.duration("ms")),
        "price": pa.array([Decimal("2.50"), None]),
    }
    pyschemer.write(path, pa.table(columns))
    expected = pa.table(columns).to_pylist()
    expected[0] |= {"ids": [str(UUID(int=1)), None], "clock": "01:02:03.000000"}
    assert load(spark, path).toArrow().to_pylist() == expected


def test_what_spark_cannot_hold_fails_until_an_option_allows_it(spark, path):
    pyschemer.write(
        path, pa.table({"big": pa.array([2**64 - 1], pa.uint64()), "at": pa.array([1001], pa.timestamp("ns"))})
    )
    with pytest.raises(Exception, match=r"\[0\]\.at: .* set `truncate_times`"):
        load(spark, path, columns="at").collect()
    with pytest.raises(Exception, match=r"big: .* set the option `unsigned`"):
        load(spark, path, columns="big").collect()
    [row] = load(spark, path, unsigned="decimal", truncate_times=True).collect()
    assert tuple(row) == (2**64 - 1, datetime(1970, 1, 1, 0, 0, 0, 1))


def test_writing_makes_a_file_for_each_partition(spark, tmp_path):
    def save(frame, mode):
        frame.write.format("schemer").option("compression", "zstd").mode(mode).save(str(tmp_path / "out"))
        return sorted(file.name for file in (tmp_path / "out").iterdir())

    def ids():
        return sorted(record["id"] for record in pyschemer.open(tmp_path / "out").records())

    frame = spark.range(0, 3000, 1, 3).selectExpr("id", "timestamp_seconds(id) AS at", "map('k', array(id)) AS nested")
    assert len(save(frame, "append")) == 3
    assert load(spark, tmp_path / "out").orderBy("id").collect() == frame.collect()
    before = save(frame.where("id < 10"), "append")
    assert (len(before), ids()) == (6, sorted([*range(10), *range(3000)]))

    with pytest.raises(Exception, match="stopped on purpose"):
        save(frame.where("id < 2500 OR isnull(raise_error('stopped on purpose'))"), "overwrite")
    assert sorted(file.name for file in (tmp_path / "out").iterdir()) == before

    assert len(save(frame.where("id < 5").coalesce(1), "overwrite")) == 1
    assert ids() == list(range(5))


def test_the_format_can_be_registered_too_and_takes_a_schema(spark, path):
    import pyschemer.spark

    pyschemer.spark.register(spark)
    pyschemer.write(path, [{"client": "Ada"}])
    schema = {"type": "object", "fields": [{"name": ["customer", "client"], "type": "string"}]}
    assert load(spark, path, schemer_schema=json.dumps(schema)).first().customer == "Ada"
