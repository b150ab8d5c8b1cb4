"""Spark looks for data sources in packages whose names begin with `pyspark_`, so the format needs no registration."""

from pyschemer.spark import SchemerDataSource as DefaultSource

__all__ = ["DefaultSource"]
