"""Compares pyschemer with Parquet, Vortex and fastavro, and prints tables in Markdown."""

import argparse
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import formats
import pyarrow as pa
import pyarrow.parquet as pq
import sets
from formats import Format

import pyschemer

Row = dict[str, float]

# The peak of a process that streams a file, less what it held before. Only Linux tells that.
_STREAMING = """
import sys, pyarrow.parquet as pq, pyschemer
def kibibytes(key):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(key))
path, before = sys.argv[1], kibibytes("VmRSS")
print({count}, kibibytes("VmHWM") - before)
"""
_COUNTS = {
    "batches()": "sum(map(len, pyschemer.open(path).batches()))",
    "records()": "sum(1 for _ in pyschemer.open(path).records())",
    "Parquet": "sum(map(len, pq.ParquetFile(path, pre_buffer=False).iter_batches(8192, use_threads=False)))",
}


def check(read: pa.Table | Iterator[Any], table: pa.Table) -> None:
    if isinstance(read, pa.Table):
        is_same = read.cast(table.schema).equals(table)
    else:
        is_same = all(got == wanted for got, wanted in zip(read, formats.records_of(table), strict=True))
    if not is_same:
        raise SystemExit("a format did not give back what was written")


def cpu_seconds(reader: Callable[[Path], Any], path: Path) -> float:
    """Of all threads, and with the time to drop the result."""
    start = time.process_time()
    result = reader(path)
    if not isinstance(result, pa.Table):
        deque(result, 0)
    del result
    return time.process_time() - start


def compare(group: list[Format], table: pa.Table, directory: Path, seconds: float) -> tuple[Row, Row]:
    """Each format's best time in interleaved rounds, of which there are two at least, and its size."""
    paths = {each.name: directory / each.name for each in group}
    for each in group:
        each.write(table, paths[each.name])
        for reader in each.readers:
            check(reader(paths[each.name]), table)
    times = dict.fromkeys(paths, float("inf"))
    rounds, end = 0, time.monotonic() + seconds
    while rounds < 2 or time.monotonic() < end:
        for each in group:
            # Each runs twice in a row, since the first run pays for the caches and threads of the format before.
            for reader in [reader for reader in each.readers for _ in range(2)]:
                times[each.name] = min(times[each.name], cpu_seconds(reader, paths[each.name]))
        rounds += 1
    return times, {name: path.stat().st_size for name, path in paths.items()}


def memory(table: pa.Table, directory: Path) -> Row:
    pyschemer.write(directory / "memory.schemer", table)
    pq.write_table(table, directory / "memory.parquet", compression="none")
    peaks: Row = {}
    for name, count in _COUNTS.items():
        path = directory / ("memory.parquet" if name == "Parquet" else "memory.schemer")
        output = subprocess.check_output([sys.executable, "-c", _STREAMING.format(count=count), path])
        rows, kibibytes = map(int, output.split())
        if rows != table.num_rows:
            raise SystemExit(f"{name} gave {rows} of {table.num_rows} records")
        peaks[name] = kibibytes / 1024
    return peaks


def show(title: str, rows: dict[str, Row], spell: Callable[[float], str]) -> None:
    names = list(next(iter(rows.values())))
    print(f"### {title}\n\n| set | {' | '.join(names)} |\n| --- |{' ---: |' * len(names)}")
    for name, row in rows.items():
        first, *others = row.values()
        cells = [spell(first), *(f"{spell(other)} ({other / first:.2f}×)" for other in others)]  # noqa: RUF001
        print(f"| {name} | {' | '.join(cells)} |")
    print(flush=True)


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def main() -> None:
    groups = {"fast": formats.FAST, "small": formats.SMALL, "records": formats.RECORDS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=[*groups, "memory"], help="one group of tables")
    parser.add_argument("--logs", type=int, default=5_000_000, help="how many log records to generate")
    parser.add_argument("--seconds", type=float, default=3, help="how long to repeat each comparison")
    arguments = parser.parse_args()
    tables = dict(sets.real()) | {"logs": sets.logs(arguments.logs)}
    with tempfile.TemporaryDirectory() as temporary:
        directory = Path(temporary)
        for title, group in groups.items():
            if arguments.only in (None, title):
                results = {name: compare(group, table, directory, arguments.seconds) for name, table in tables.items()}
                show(f"{title}: CPU time", {name: times for name, (times, _) in results.items()}, duration)
                show(f"{title}: bytes", {name: sizes for name, (_, sizes) in results.items()}, "{:,}".format)
        if arguments.only in (None, "memory"):
            counts = [arguments.logs // 10, arguments.logs]
            peaks = {f"{count:,} logs": memory(tables["logs"].slice(0, count), directory) for count in counts}
            show("streaming: memory", peaks, "{:.1f} MiB".format)


if __name__ == "__main__":
    main()
