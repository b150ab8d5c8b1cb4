#!/usr/bin/env python3
"""Fills corpus/ from the test vectors and golden files. See src/ for each target's input."""

import hashlib
import json
import random
from pathlib import Path

FUZZ = Path(__file__).resolve().parent
TESTS = FUZZ.parent / "tests"


def vectors(name):
    return json.loads((TESTS / "vectors" / f"{name}.json").read_text(encoding="utf-8"))


def add(target, *pieces):
    data = b"".join(bytes([piece]) if isinstance(piece, int) else piece for piece in pieces)
    folder = FUZZ / "corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    (folder / hashlib.sha1(data).hexdigest()).write_bytes(data)


def part(data):
    return bytes([min(len(data), 255)]) + data


def frame(data):
    size = len(data)
    return bytes([size] if size < 128 else [0x80 | size >> 7, size & 0x7F]) + data


def text(value):
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()


def display_bytes(encoded, alphabet):
    digits = [alphabet.index(glyph) for glyph in encoded if glyph in alphabet]
    zeros = next((at for at, digit in enumerate(digits) if digit), len(digits))
    number = 0
    for digit in digits:
        number = number * len(alphabet) + digit
    return bytes(zeros) + number.to_bytes((number.bit_length() + 7) // 8, "big")


for vector in vectors("schemer")["valid"]:
    schema = bytes.fromhex(vector["schema_hex"])
    add("schema", schema)
    for case in vector["cases"]:
        value = bytes.fromhex(case["hex"])
        add("values", 0, part(schema), value)
        add("resolve", 0, part(schema), part(schema), value)
        add("stream", 0, frame(schema), frame(value), frame(value))
        add("json", 0, text(vector["schema"]), 0, text(case["value"]))
        add("json", 2, text(case["value"]))
for vector in vectors("schemer")["invalid_schemas"]:
    add("schema", bytes.fromhex(vector["schema_hex"]))
for path in (TESTS / "golden").glob("*.schemer"):
    for mode in (0, 1, 2):
        add("file", mode, path.read_bytes())
for vector in vectors("go"):
    add("go", 0, part(bytes.fromhex(vector.get("schema_hex") or "")), bytes.fromhex(vector["hex"]))
    add("go", 1, text(vector["schema"]))
source = (FUZZ.parent / "schemer-formats/src/display/text.rs").read_text(encoding="utf-8")
glyphs = "".join(glyph for glyph in source.split("const GLYPHS")[1].split(";\n")[0] if ord(glyph) > 127)
for vector in vectors("display"):
    encoded = vector.get("encoded", "")
    add("display", 0, encoded.encode())
    add("display", 1, display_bytes(encoded, glyphs))
    add("display", 2, vector.get("input", "").encode())
for vector in vectors("coda"):
    flat = int(vector["layout"] == "flat")
    add("coda", flat, bytes.fromhex(vector["hex"]))
    add("coda", 2 + flat, text(vector.get("json")))
for vector in vectors("orient"):
    add("orient", 0, bytes.fromhex(vector["hex"]))
    add("orient", 3, text(vector.get("json")))

# These targets also take their input as choices for a generator, and any bytes will do for that.
generator = random.Random(1)
for target in ("rows", "columns", "values", "resolve"):
    for _ in range(200):
        add(target, generator.randbytes(generator.choice((40, 200, 600))))
