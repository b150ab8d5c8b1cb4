"""Paths, damage, failures while writing, and interrupts."""

import pickle
import subprocess
import sys
import threading

import pyarrow as pa
import pytest

import pyschemer


def ids(*arguments, **options):
    return [record["id"] for record in pyschemer.open(*arguments, **options).records()]


def test_a_path_a_list_a_glob_or_a_directory(tmp_path, monkeypatch):
    (tmp_path / "sub").mkdir()
    for number, name in enumerate(["a.schemer", "b[1] é.schemer", "sub/c.schemer"]):
        pyschemer.write(tmp_path / name, [{"id": number}])
    (tmp_path / "_SUCCESS").touch()
    (tmp_path / ".hidden.schemer").touch()
    monkeypatch.chdir(tmp_path)
    assert ids("b[1] é.schemer") == [1]
    assert ids(["sub/c.schemer", tmp_path / "a.schemer"]) == [2, 0]
    assert ids("*.schemer") == [0, 1]
    assert ids(tmp_path / "**/*.schemer") == ids(tmp_path) == [0, 1, 2]

    table = pyschemer.open("a.schemer")
    monkeypatch.chdir("sub")
    assert list(pickle.loads(pickle.dumps(table)).records()) == [{"id": 0}]


@pytest.mark.parametrize("name", ["missing.schemer", "*.missing"])
def test_nothing_there(tmp_path, name):
    with pytest.raises(FileNotFoundError, match="missing"):
        pyschemer.open(tmp_path / name)


@pytest.mark.parametrize(("content", "kind"), [(b"", "TornTail"), (b'{"id": 1}' * 20, "Corrupt")])
def test_not_a_schemer_file(path, content, kind):
    path.write_bytes(content)
    with pytest.raises(pyschemer.Error) as caught:
        pyschemer.open(path)
    assert (caught.value.kind, caught.value.file) == (kind, str(path))


def test_every_flipped_bit_and_cut_is_an_error_with_the_file_and_an_offset(path):
    pyschemer.write(path, [{"id": 1, "name": "a"}])
    whole = path.read_bytes()
    for at in range(len(whole)):
        for damaged in [whole[:at], whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :]]:
            path.write_bytes(damaged)
            for read in [pyschemer.Table.records, pyschemer.Table.batches]:
                with pytest.raises(pyschemer.Error) as caught:
                    list(read(pyschemer.open(path)))
                assert caught.value.file == str(path)
                assert caught.value.offset <= at


def test_ranges_share_out_the_records(path):
    pyschemer.write(path, ({"id": n} for n in range(50_000)))
    size = path.stat().st_size
    pieces = [ids(path, byte_range=(start, start + size // 3)) for start in range(0, size, size // 3)]
    assert [n for piece in pieces for n in piece] == list(range(50_000))
    assert max(map(len, pieces)) < 50_000


@pytest.mark.parametrize("append", [False, True])
def test_a_failure_leaves_the_file_as_it_was(path, append):
    pyschemer.write(path, [{"id": 1}])
    path.chmod(0o640)
    before = path.read_bytes()
    schema = pyschemer.open(path).schema

    def failing():
        yield from ({"id": n} for n in range(50_000))
        raise KeyError("the source failed")

    with pytest.raises(KeyError):
        pyschemer.write(path, failing(), schema=schema, append=append)
    with pytest.raises(pyschemer.Error, match=r"data\.schemer: \[\d+\]\.id: "):
        pyschemer.write(path, pa.table({"id": [*range(50_000), -1]}), schema=schema, append=append)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]

    pyschemer.write(path, [{"id": 2}], append=append)
    assert path.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("append", [False, True])
def test_a_file_that_is_being_appended_to_is_refused(path, append):
    def records():
        with pytest.raises(pyschemer.Error) as caught:
            pyschemer.write(path, [{"id": 2}], append=append)
        assert caught.value.kind == "Locked"
        yield {"id": 1}

    pyschemer.write(path, records(), schema=pyschemer.Schema.infer([{"id": 1}]), append=True)
    assert ids(path) == [1]


@pytest.mark.parametrize("data", [{"id": [1]}, "text", 7])
def test_data_must_be_a_stream_or_records(path, data):
    with pytest.raises(TypeError, match="not an Arrow stream or an iterable of records"):
        pyschemer.write(path, data)


@pytest.mark.parametrize(
    "option", [{"layout": "column"}, {"compression": "gzip"}, {"compression": "zstd", "level": 99}]
)
def test_a_wrong_option_is_named(path, option):
    with pytest.raises(ValueError, match=f"{list(option.values())[-1]}|level"):
        pyschemer.write(path, [1], **option)
    assert not path.exists()


# Each of these would go on for long after the signal, in code that is not Python's.
ENDLESS = [
    "collections.deque(table.records(), 0)",
    "collections.deque(table.batches(), 0)",
    "collections.deque(pa.RecordBatchReader.from_stream(table), 0)",
    "pyschemer.write(sys.argv[1] + '.copy', table)",
    "pyschemer.write(sys.argv[1] + '.copy', itertools.repeat({'id': 1}), schema=table.schema)",
    "pyschemer.Schema.infer(itertools.repeat({'id': 1}))",
]


@pytest.mark.parametrize("work", ENDLESS)
def test_long_work_lets_other_threads_run_and_can_be_interrupted(path, work):
    pyschemer.write(path, pa.table({"id": pa.repeat(1, 1 << 17)}))
    program = f"""
import collections, itertools, os, signal, sys, threading
import pyarrow as pa, pyschemer
signal.signal(signal.SIGINT, signal.default_int_handler)
table = pyschemer.open([sys.argv[1]] * 3000)
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {work}
except KeyboardInterrupt:
    print("interrupted")
except pa.ArrowException as error:
    assert "interrupted by <class 'KeyboardInterrupt'>" in str(error)
    print("interrupted")
"""
    assert subprocess.check_output([sys.executable, "-c", program, path], text=True, timeout=120) == "interrupted\n"
    assert list(path.parent.iterdir()) == [path]


def test_threads_share_a_table(path):
    pyschemer.write(path, ({"id": n} for n in range(20_000)))
    table = pyschemer.open(path)
    sums = []
    threads = [threading.Thread(target=lambda: sums.append(sum(r["id"] for r in table.records()))) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sums == [sum(range(20_000))] * 4
