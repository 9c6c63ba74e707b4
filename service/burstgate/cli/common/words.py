"""Quantities and users' text as people read them."""

from datetime import UTC, datetime
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal

_DIGITS = 4
# Each unit with its size, and the amount from which it is used.
_RATES = (("Mbit/s", "1e6", 1e4), ("bit/s", "1", 0))
_SIZES = (("TB", "1e12", 1e12), ("GB", "1e9", 1e9), ("MB", "1e6", 1e6), ("kB", "1e3", 1e3), ("B", "1", 0))
_TIMES = (("d", "86400", 172800), ("h", "3600", 7200), ("min", "60", 300), ("s", "1", 1), ("ms", "1e-3", 0))


def plain(text: str) -> str:
    r"""The text on one line, with all that a terminal might act on written out.

    >>> print(plain("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def rate(bps: float, up: bool = False) -> str:
    """A rate. ``up`` rounds it up, as a promise needs.

    >>> rate(38_201_000), rate(38_201_000, up=True)
    ('38.2 Mbit/s', '38.21 Mbit/s')
    """
    return _in_units(bps, _RATES, up)


def size(amount_bytes: float, up: bool = False) -> str:
    """A number of bytes."""
    return _in_units(amount_bytes, _SIZES, up)


def time(seconds: float | None, up: bool = False) -> str:
    """A length of time."""
    return "-" if seconds is None else _in_units(seconds, _TIMES, up)


def buffer(buffer_bytes: float, capacity_bps: float, up: bool = False) -> str:
    """A buffer as a size and as a delay."""
    return f"{size(buffer_bytes, up)} ({time(buffer_bytes * 8 / capacity_bps, up)})"


def chance(probability: float) -> str:
    """A probability.

    >>> chance(0.25), chance(0.0001), chance(0.00001234)
    ('0.25', '1e-4', '1.23e-5')
    """
    if probability == 0 or probability >= 0.01:
        return f"{probability:.3g}"
    digits, exponent = f"{probability:.2e}".split("e")
    return f"{float(digits):g}e{int(exponent)}"


def measured(measure: str) -> str:
    """What a target limits."""
    return "loss" if measure == "loss" else "P(Q > buffer)"


def capital(text: str) -> str:
    """The text at the start of a sentence or a row."""
    return text[:1].upper() + text[1:]


def share(fraction: float) -> str:
    """A fraction in per cent."""
    return f"{fraction * 100:,.1f} %"


def instant(at: datetime | None) -> str:
    """A point in time, in UTC."""
    return "-" if at is None else f"{at.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"


def _in_units(amount: float, units: tuple[tuple[str, str, float], ...], up: bool) -> str:
    name, unit, _ = next(each for each in units if abs(amount) >= each[2])
    number = Context(_DIGITS, ROUND_CEILING if up else ROUND_HALF_EVEN).divide(
        Decimal(str(amount)), Decimal(unit)
    )
    return f"{number.normalize():,f} {name}" if -7 < number.adjusted() < 12 else f"{number:g} {name}"
