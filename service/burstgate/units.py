"""Quantities as people write them (``100Mbps``, ``64kB``, ``5ms``), converted once, at the edge."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from burstgate.errors import InvalidRequestError

LARGEST_QUANTITY = 1e18
"""No rate, size or time may exceed this in its base unit, so that their products stay finite."""

_QUANTITY = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(\S*)\s*", re.ASCII)
_AMOUNT = re.compile(r"(?P<prefix>[kmgt]i?)?(?P<unit>b|bits?|bytes?|octets?)", re.IGNORECASE)
_PER_SECOND = re.compile(r"(?:ps|/s|/sec)$", re.IGNORECASE)
_PREFIXES = {"": 1.0} | {
    letter + binary: base**power
    for power, letter in enumerate("kmgt", start=1)
    for binary, base in (("", 1000.0), ("i", 1024.0))
}
# Each unit as a ratio, so that 5ms is the float nearest to 0.005.
_SECONDS = {
    name: ratio
    for names, ratio in (
        ("ns", (1, 10**9)),
        ("us µs μs usec", (1, 10**6)),
        ("ms msec", (1, 1000)),
        ("s sec secs second seconds", (1, 1)),
        ("min mins minute minutes", (60, 1)),
        ("h hr hour hours", (3600, 1)),
        ("d day days", (86400, 1)),
    )
    for name in names.split()
}


@dataclass(frozen=True, slots=True)
class Buffer:
    """A buffer, given as a size or as a delay that the link's capacity turns into one."""

    bytes: float = 0.0
    seconds: float = 0.0

    def size(self, capacity_bps: float) -> float:
        """The buffer in bytes on a link of this capacity."""
        return self.bytes + self.seconds * capacity_bps / 8


Measure = Literal["overflow", "loss"]
"""What a target limits: P(Q > buffer) in an endless queue, or the share of bytes that the buffer drops."""


@dataclass(frozen=True, slots=True)
class Target:
    """The most overflow, or the most loss, that is allowed.

    >>> Target(0.001, "loss").is_met(0.0004), str(Target(0.001, "loss"))
    (True, 'loss ≤ 0.001')
    """

    limit: float
    measure: Measure = "overflow"

    def is_met(self, value: float) -> bool:
        """Whether so much overflow or loss is allowed. NaN is not."""
        return value <= self.limit

    @property
    def subject(self) -> str:
        """The measure, as a message names it."""
        return "loss" if self.measure == "loss" else "P(Q > buffer)"

    def __str__(self) -> str:
        return f"{self.subject} ≤ {self.limit:g}"


def without_percent(value: object) -> object:
    """A percentage as a share; anything else as it is.

    >>> without_percent("0.1%"), without_percent("1e-3")
    (0.001, '1e-3')
    """
    found = _QUANTITY.fullmatch(value.replace("\u00a0", " ")) if isinstance(value, str) else None
    return float(f"{float(found[1]) / 100:.15g}") if found and found[2] == "%" else value


def parse_seconds(value: object, name: str = "time", least: float = 1e-12) -> float:
    """A positive time in seconds.

    >>> parse_seconds("5ms")
    0.005
    """
    hint = "seconds, or a time such as 500us, 5ms, 2min or 1h"
    number, unit = _split(value, name, hint)
    seconds = _in_seconds(number, unit or "s")
    return _checked(seconds, value, name, hint, least)


def parse_capacity(value: object, name: str = "capacity") -> float:
    """A positive rate in bit/s. A capital B means bytes, except in an all-capital ``MBPS``.

    >>> parse_capacity("12MB/s")
    96000000.0
    """
    hint = "bit/s, or a rate such as 100Mbps, 1.5 Gbit/s or 12MB/s"
    number, unit = _split(value, name, hint)
    bits = _bits_per_second(unit) if unit else 1.0
    return _checked(bits and number * bits, value, name, hint, least=1e-12)


def parse_bytes(value: object, name: str = "size") -> float:
    """A size in bytes, zero included.

    >>> parse_bytes("1MiB")
    1048576.0
    """
    return _in_bytes(value, name, "bytes, or a size such as 256kB or 1MiB")


def parse_buffer(value: object, name: str = "buffer") -> Buffer:
    """A size or a delay, zero included.

    >>> parse_buffer("10ms").size(8e6)
    10000.0
    """
    if isinstance(value, Buffer):
        return value
    hint = "bytes, a size such as 256kB or 1MiB, or a delay such as 10ms"
    seconds = _in_seconds(*_split(value, name, hint))
    if seconds is not None:
        return Buffer(seconds=_checked(seconds, value, name, hint, least=0))
    return Buffer(bytes=_in_bytes(value, name, hint))


def _split(value: object, name: str, hint: str) -> tuple[float, str]:
    if isinstance(value, float):
        return value, ""
    if isinstance(value, int | str) and not isinstance(value, bool):
        found = _QUANTITY.fullmatch(str(value).replace("\u00a0", " "))
        if found:
            return float(found[1]), found[2]
    raise InvalidRequestError(f"{name} {value!r:.60} is not a quantity: give {hint}.")


def _in_seconds(number: float, unit: str) -> float | None:
    ratio = _SECONDS.get(unit.lower())
    return None if ratio is None else number * ratio[0] / ratio[1]


def _in_bytes(value: object, name: str, hint: str) -> float:
    number, unit = _split(value, name, hint)
    if unit[-1:] == "b" and not unit.islower():
        raise InvalidRequestError(
            f"{name} {value!r:.60} could mean bits or bytes: write {unit[:-1]}B or {unit[:-1]}bit."
        )
    bits = _bits(unit, lambda _letter: True) if unit else 8.0
    return _checked(bits and number * bits / 8, value, name, hint, least=0)


@lru_cache(maxsize=256)
def _bits_per_second(unit: str) -> float | None:
    amount, per_second = _PER_SECOND.subn("", unit)
    if not per_second and not amount.lower().endswith("bit"):
        return None
    return _bits(amount, lambda letter: letter == "B" and not unit.endswith("BPS"))


def _bits(unit: str, means_bytes: Callable[[str], bool]) -> float | None:
    """The bits in one ``unit``; ``means_bytes`` decides what a lone b or B stands for."""
    found = _AMOUNT.fullmatch(unit)
    if not found or not unit.isascii():
        return None
    word = found["unit"]
    is_bytes = means_bytes(word) if len(word) == 1 else not word.lower().startswith("bit")
    return _PREFIXES[(found["prefix"] or "").lower()] * (8 if is_bytes else 1)


def _checked(amount: float | None, value: object, name: str, hint: str, least: float) -> float:
    if amount is None:
        raise InvalidRequestError(f"{name} {value!r:.60} has an unknown unit: give {hint}.")
    if math.isnan(amount) or not least <= amount <= LARGEST_QUANTITY:
        raise InvalidRequestError(
            f"{name} {value!r:.60} is out of range: it must be {'positive' if least else 'zero or more'}, "
            f"between {least:g} and {LARGEST_QUANTITY:g}."
        )
    return amount
