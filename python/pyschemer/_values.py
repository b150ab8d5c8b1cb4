"""Python's types for the standard hooks and for long numbers. They pass to and from Rust as their JSON forms."""

import dataclasses
import enum
import re
from collections.abc import Callable, Mapping, Set
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import Any, Self, SupportsIndex, TypeVar
from uuid import UUID
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError


class _Nanos:
    """Keeps the digits that are finer than a microsecond. Comparing and calculating ignore them."""

    nanosecond: int = 0
    """From 0 to 999, and added to the microseconds."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        # The standard types' own method leaves attributes out.
        return (*super().__reduce_ex__(protocol)[:2], self.__dict__)

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, nanosecond={self.nanosecond})"


class NanoDateTime(_Nanos, datetime):
    """A `datetime` that also has `nanosecond`."""


class NanoTime(_Nanos, time):
    """A `time` that also has `nanosecond`."""


class NanoTimedelta(_Nanos, timedelta):
    """A `timedelta` that also has `nanosecond`."""


class Numeral(float):
    """A number with too many digits for a float. It is the float that `json.loads` gives, and `text` has them all."""

    text: str

    def __new__(cls, text: str) -> Self:
        numeral = super().__new__(cls, text)
        numeral.text = text
        return numeral

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.text,)


_FRACTION = re.compile(r"\.(\d{6})(\d+)")
_Time = TypeVar("_Time", datetime, time, timedelta)


def number(text: str) -> int | float:
    """The number that JSON spells so."""
    if text.lstrip("-").isdigit():
        # `int` refuses long text.
        return int(Decimal(text))
    nearest = float(text)
    return nearest if text == "NaN" or Decimal(repr(nearest)) == Decimal(text) else Numeral(text)


def _with_nanos(value: _Time, nanosecond: int) -> _Time:
    if isinstance(value, _Nanos):
        value.nanosecond = nanosecond
    return value


def _nanos_in(text: str) -> int:
    fraction = _FRACTION.search(text)
    return int(fraction[2].ljust(3, "0")) if fraction else 0


def _parse_datetime(text: str) -> datetime:
    text, _, name = text.removesuffix("]").partition("[")
    nanos = _nanos_in(text)
    value = (NanoDateTime if nanos else datetime).fromisoformat(text)
    if name:
        zoned = value.astimezone(ZoneInfo(name))
        if zoned.utcoffset() != value.utcoffset():
            raise ValueError("the zone has another offset here")
        value = type(value).combine(zoned.date(), zoned.timetz())
    return _with_nanos(value, nanos)


def _parse_time(text: str) -> time:
    nanos = _nanos_in(text)
    return _with_nanos((NanoTime if nanos else time).fromisoformat(text), nanos)


def _parse_duration(text: str) -> timedelta:
    seconds, _, fraction = text.lstrip("-PT").removesuffix("S").partition(".")
    total = int(seconds + fraction.ljust(9, "0"))
    micros, nanos = divmod(-total if text.startswith("-") else total, 1000)
    return _with_nanos((NanoTimedelta if nanos else timedelta)(microseconds=micros), nanos)


_PARSERS: dict[str, Callable[[str], object]] = {
    "civil_date_time": _parse_datetime,
    "date": date.fromisoformat,
    "decimal": Decimal,
    "duration": _parse_duration,
    "ip": ip_address,
    "socket_addr": str,
    "time_of_day": _parse_time,
    "timestamp": _parse_datetime,
    "uuid": UUID,
    "zoned_timestamp": _parse_datetime,
}


def parse(hook: str, text: str) -> object:
    """A hook's value. One that Python's type cannot hold, such as a leap second, stays text."""
    try:
        return _PARSERS[hook](text)
    except (ArithmeticError, OSError, ValueError, ZoneInfoNotFoundError):
        return text


def _nanos_of(value: object) -> int:
    """The first name is ours and that of pandas' `Timestamp`. The second is that of its `Timedelta`."""
    return int(getattr(value, "nanosecond", 0) or getattr(value, "nanoseconds", 0))


def _clock(value: datetime | time) -> str:
    nanos = _nanos_of(value)
    return f"{value.hour:02}:{value.minute:02}:{value.second:02}.{value.microsecond:06}" + (f"{nanos:03}" * (nanos > 0))


def _describe_datetime(value: datetime) -> tuple[str, str]:
    text = f"{value.date().isoformat()}T{_clock(value)}"
    if value.utcoffset() is None:
        return "civil_date_time", text
    if value.tzinfo is UTC:
        return "timestamp", text + "Z"
    offset = value.strftime("%z")
    text += offset[0] + ":".join(re.findall(r"\d\d", offset))
    name = getattr(value.tzinfo, "key", None)
    return "zoned_timestamp", f"{text}[{name}]" if name else text


def _describe_duration(value: timedelta) -> tuple[str, str]:
    nanos = ((value.days * 86_400 + value.seconds) * 10**6 + value.microseconds) * 1000 + _nanos_of(value)
    seconds, fraction = divmod(abs(nanos), 10**9)
    return "duration", f"{'-' * (nanos < 0)}PT{seconds}.{f'{fraction:09}'.removesuffix('000')}S"


def describe(value: object) -> tuple[str, object] | None:
    """A hook's name and its text, or "numeral" and its text, or "plain" and an object of a built-in type."""
    match value:
        case datetime():
            # pandas' NaT is a datetime, and the only one that differs from itself.
            return _describe_datetime(value) if value == value else ("plain", None)
        case date():
            return "date", value.isoformat()
        case time() if value.tzinfo is None:
            return "time_of_day", _clock(value)
        case timedelta():
            return _describe_duration(value)
        case Decimal():
            return "decimal", str(value)
        case UUID():
            return "uuid", str(value)
        case IPv4Address() | IPv6Address():
            return "ip", str(value)
        case Numeral():
            return "numeral", value.text
        case int():
            return "numeral", str(Decimal(value))
        case float():
            return "plain", float(value)
        case memoryview():
            return "plain", value.tobytes()
        case Mapping():
            return "plain", dict(value)
        case Set():
            return "plain", list(value)
        case enum.Enum():
            return "plain", value.name
        case _ if dataclasses.is_dataclass(value) and not isinstance(value, type):
            return "plain", {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return _describe_numpy(value)


def _describe_numpy(value: Any) -> tuple[str, object] | None:
    """NumPy's bools and numbers, alone or in arrays. Its times and long floats would lose their meaning."""
    dtype = getattr(value, "dtype", None)
    if type(value).__module__ == "numpy" and dtype is not None and dtype.kind in "biuf" and dtype.itemsize <= 8:
        return "plain", value.tolist()
    return None
