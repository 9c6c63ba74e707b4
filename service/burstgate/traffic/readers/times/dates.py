"""Dates and times of day, in the ways that people and tools write them."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from burstgate.numeric.arrays import Floats, Ints
from burstgate.traffic.readers.parse.table import Column
from burstgate.traffic.readers.times import LATEST_SECOND, NANOSECONDS

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
_FRACTION = r"(?:[.,](?P<fraction>\d{1,9})\d*)?"
_CLOCK = rf"(?P<hour>\d{{1,4}}):(?P<minute>\d\d)(?::(?P<second>\d\d){_FRACTION})?"
_CLOCK_AFTER_DAY = rf"(?P<hour>\d\d?)[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d){_FRACTION})?"
_HALF = "(?:[ \u202f\u00a0]?(?P<half>[ap])\\.?m\\.?)?"
_OFFSET = r"(?P<sign>[-+])(?P<east>\d\d?)(?::?(?P<east_minutes>\d\d))?(?: [a-z]+)?"
_ZONE = rf" ?(?P<zone>[a-z][a-z./_ ]{{0,40}})?(?:{_OFFSET})?(?: ?[(\[][a-z/_ ]+[)\]])?"
_UNTIL = r"(?: - \d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?)?"
_TIME = rf"(?:(?:t|_|:|,? +|, ?| @ | - | at ){_CLOCK_AFTER_DAY}{_HALF}{_UNTIL}{_ZONE})?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_MMDD = r"(?P<month>0[1-9]|1[0-2])(?P<day>0[1-9]|[12]\d|3[01])"
FORMS = {
    name: re.compile(f"(?i)^{pattern}$", re.ASCII)
    for name, pattern in {
        "year first": rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
        "month": r"(?P<year>(?:19|20)\d\d)-(?P<month>0[1-9]|1[0-2])",
        "open order": rf"(?P<first>\d\d?)[-/.](?P<middle>\d\d?)[-/.]{_YEAR}{_TIME}",
        "no year": rf"{_WEEKDAY}{_MONTH}(?: +|-)(?P<day>\d\d?)(?:,? +{_CLOCK}{_HALF})?",
        "no year, day first": rf"{_WEEKDAY}(?P<day>\d\d?)\.?[-/ ]{_MONTH}(?:,? +{_CLOCK}{_HALF})?",
        "open order, no year": rf"(?P<first>\d\d?)[-/.](?P<middle>\d\d?)\.?,? +{_CLOCK}{_HALF}",
        "month name first": rf"{_WEEKDAY}{_MONTH} +(?P<day>\d\d?),? +{_YEAR}{_TIME}",
        "month name second": rf"{_WEEKDAY}(?P<day>\d\d?)\.?[-/ ]{_MONTH}[-/ ]{_YEAR}{_TIME}",
        "year last": rf"{_WEEKDAY}{_MONTH} +(?P<day>\d\d?) {_CLOCK}{_ZONE} (?P<year>\d{{4}})",
        "compact": r"(?P<year>(?:19|20)\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)(?:[-t_ ]?"
        rf"(?P<hour>[0-2]\d):?(?P<minute>[0-5]\d)(?::?(?P<second>[0-5]\d))?{_FRACTION}z?)?",
        "time of day": rf"{_CLOCK}{_HALF}",
        "elapsed": rf"(?P<day>\d{{1,5}}) days?,? {_CLOCK}",
        "minutes": rf"(?P<minute>\d\d?):(?P<second>\d\d){_FRACTION}",
    }.items()
}
_HH, _MM, _SS = r"(?P<hour>[01]\d|2[0-3])", r"(?P<minute>[0-5]\d)", r"(?P<second>[0-5]\d)"
# Dates that pass for plain numbers. Only a whole column can show that they are not.
DIGIT_FORMS = {
    "yyyymmddhh": re.compile(rf"^(?P<year>20\d\d){_MMDD}{_HH}$", re.ASCII),
    "yymmddhhmm": re.compile(rf"^(?P<year>[0-3]\d){_MMDD}{_HH}{_MM}{_SS}?$", re.ASCII),
    "hhmmss": re.compile(rf"^(?P<hour>[01]?\d|2[0-3]){_MM}{_SS}$", re.ASCII),
}
# A zone's name does not fix its offset, but only the step at a change to or from summer time matters.
_SUMMER_TIME = r"(?i)^(?:[a-z]{1,3}dt|[cewm]est|bst|mesz)\b|summer|daylight"


def form_of(cell: str) -> str | None:
    """The name of the form that this cell is written in, if it is a date or a time of day."""
    return next((name for name, pattern in FORMS.items() if pattern.match(cell)), None)


def digit_form_of(cells: list[str]) -> str | None:
    """The form in which these numbers tick evenly, if as numbers they leap where a minute or a day ends."""

    def even_steps(times: Ints) -> int:
        return int(np.unique(np.diff(times), return_counts=True)[1].max())

    if len(cells) <= 8 or all(map(FORMS["compact"].match, cells)):
        return None
    for form in (form for form, pattern in DIGIT_FORMS.items() if all(map(pattern.match, cells))):
        times, valid = parse_dates(pa.array(cells), form, None)
        if valid.all() and even_steps(times) > max(even_steps(np.array(cells, np.int64)), 0.8 * len(cells)):
            return form
    return None


@dataclass(frozen=True)
class _Parts:
    found: Column

    def text(self, name: str) -> Column:
        if self.found.type.get_field_index(name) < 0:
            return pa.repeat("", len(self.found))
        return pc.struct_field(self.found, name).fill_null("")

    def number(self, name: str) -> Ints:
        return np.asarray(pc.utf8_lpad(self.text(name), 1, "0").cast(pa.int64()))

    def matches(self, name: str, pattern: str) -> Floats:
        return np.asarray(pc.match_substring_regex(self.text(name), pattern))


def parse_dates(cells: Column, form: str, order: str | None) -> tuple[Ints, np.typing.NDArray[np.bool_]]:
    """Nanoseconds since 1970, and which cells are valid. ``order`` settles the form ``open order``."""
    parts = _Parts(pc.extract_regex(cells, (FORMS | DIGIT_FORMS)[form].pattern))
    days, valid = _days(parts, form, order)
    hour, minute, second = (parts.number(name) for name in ("hour", "minute", "second"))
    valid &= np.asarray(parts.found.is_valid()) & (minute < 60) & (second <= 60)
    # A spreadsheet's durations run past 24 hours.
    valid &= (hour <= 24) | (form == "time of day")
    hour = np.where(parts.matches("half", "."), hour % 12 + 12 * parts.matches("half", "[pP]"), hour)
    east = (parts.number("east") * 60 + parts.number("east_minutes")) * (1 - 2 * parts.matches("sign", "-"))
    east = np.where(parts.matches("sign", "."), east, 60 * parts.matches("zone", _SUMMER_TIME))
    seconds = np.clip(
        days * 86400 + hour * 3600 + (minute - east) * 60 + second, -LATEST_SECOND, LATEST_SECOND
    )
    fraction = np.asarray(pc.utf8_rpad(parts.text("fraction"), 9, "0").cast(pa.int64()))
    return seconds * NANOSECONDS + fraction, valid


def _days(parts: _Parts, form: str, order: str | None) -> tuple[Ints, np.typing.NDArray[np.bool_]]:
    if form in ("time of day", "minutes", "elapsed", "hhmmss"):
        return parts.number("day"), np.ones(len(parts.found), bool)
    year, month, day = (parts.number(name) for name in ("year", "month", "day"))
    if form.startswith("open order"):
        order = order if form == "open order" or order != "ymd" else "mdy"
        numbers = dict(
            zip(order or "dmy", (parts.number("first"), parts.number("middle"), year), strict=True)
        )
        year, month, day = numbers["y"], numbers["m"], numbers["d"]
    elif form in FORMS and "name" in FORMS[form].groupindex:
        month = (
            np.asarray(pc.index_in(pc.utf8_lower(parts.text("name")), pa.array(_MONTHS)).fill_null(-1)) + 1
        )
    day = day + (form == "month")
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    first, following = (start.astype("datetime64[D]").astype(np.int64) for start in (months, months + 1))
    return first + day - 1, (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
