"""Schemer files, values and messages, and Schemer files as tables for query engines.

>>> import pyschemer
>>> pyschemer.write("visits.schemer", [{"page": "/", "status": 200}])
1
>>> list(pyschemer.open("visits.schemer").records())
[{'page': '/', 'status': 200}]
"""

from ._errors import Error
from ._native import Batch, Options, Registry, Schema, decode, decode_message, encode, encode_message
from ._table import Table, open
from ._values import NanoDateTime, NanoTime, NanoTimedelta, Numeral
from ._write import write

__all__ = [
    "Batch",
    "Error",
    "NanoDateTime",
    "NanoTime",
    "NanoTimedelta",
    "Numeral",
    "Options",
    "Registry",
    "Schema",
    "Table",
    "decode",
    "decode_message",
    "encode",
    "encode_message",
    "open",
    "write",
]
