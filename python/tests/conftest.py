import json
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def built(name):
    """The path of a program. With an example among the targets, Cargo reuses what it built for its own tests."""
    command = ["cargo", "build", "--locked", "--quiet", "--message-format=json", "--bins", "--example", "orders"]
    output = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    programs = [message.get("executable") for message in map(json.loads, output.splitlines())]
    return next(program for program in programs if program and Path(program).stem == name)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def schemer():
    """Runs the `schemer` command, and gives what it printed."""
    program = built("schemer")
    return lambda *arguments: subprocess.run([program, *arguments], check=True, stdout=subprocess.PIPE).stdout


@pytest.fixture(scope="session")
def orders(tmp_path_factory):
    """A file that a derived Rust type wrote."""
    path = tmp_path_factory.mktemp("orders") / "orders.schemer"
    subprocess.run([built("orders"), path], check=True)
    return path


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.schemer"
