"""A table's times as nanoseconds: from seconds, epoch times in any unit, dates, or times of day."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from burstgate.numeric.arrays import Floats, Ints
from burstgate.traffic.readers.columns.names import SECONDS_IN, time_unit_of, words_of
from burstgate.traffic.readers.intake import Intake, ambiguous
from burstgate.traffic.readers.parse.cells import number_in
from burstgate.traffic.readers.parse.numbers import Mask, NumberColumn, is_missing, trimmed
from burstgate.traffic.readers.parse.table import Column, Table, Wanted
from burstgate.traffic.readers.times import LATEST_SECOND, NANOSECONDS, USUAL_POLLS
from burstgate.traffic.readers.times.dates import FORMS, digit_form_of, form_of, parse_dates

Parsed = tuple[Ints, Mask | None, Mask | None]
"""Times, which of them are absent, and which of those are no time at all. None stands for no cell."""

_FIRST_EPOCH_SECOND = 3e8
_DATE_WORDS = {"date", "datetime", "datum", "fecha", "data", "tag", "jour", "week", "month", "period"}
# The days from 1982 to 2064 as spreadsheets count them, as MATLAB does, and as Julian dates.
_DAY_NUMBERS = ((30000, 60000), (723960, 753960), (2445018, 2475018))
# The years from 2000 to 2040 in the ticks of Windows, which start in 1601, and of .NET, which start in 1.
_TICKS = ((1.259e17, 1.386e17), (6.308e17, 6.435e17))
_CYCLES = {
    "time of day": 86400 * NANOSECONDS,
    "hhmmss": 86400 * NANOSECONDS,
    "minutes": 3600 * NANOSECONDS,
} | {form: 366 * 86400 * NANOSECONDS for form in FORMS if "no year" in form}


@dataclass(frozen=True)
class NumericTimes:
    """Times as numbers of ``unit``, which is ``assumed`` if nothing in the file or the options told it."""

    column: int
    unit: str
    assumed: bool
    numbers: NumberColumn
    best_type: object
    origin: int = 0
    """What to subtract from each number, so that its time fits."""
    cycle = None

    @property
    def wanted(self) -> dict[int, object]:
        return {self.column: self.best_type}

    def parse(self, batch: Mapping[int, Column]) -> Parsed:
        cells = batch[self.column]
        if pa.types.is_string(cells.type) and self.numbers.decimal == "point":
            with suppress(pa.ArrowException):
                cells = cells.cast(self.best_type)
        if pa.types.is_integer(cells.type):
            return _from_ticks(cells, self.unit, self.origin)
        if cells.type == _EXACT_SECONDS and self.unit == "s" and not cells.null_count:
            words = np.frombuffer(cells.buffers()[1], np.int64)[2 * cells.offset :][: 2 * len(cells)]
            if not words[1::2].any() and words[::2].view(np.uint64).max() < LATEST_SECOND * NANOSECONDS:
                return words[::2].copy(), None, None
        values, bad, _ = self.numbers.parse(cells)
        values = values - self.origin if self.origin else values
        finite = np.isfinite(values)
        if finite.all():
            return _nanoseconds(values, self.unit), None, None
        bad = np.isinf(values) if bad is None else bad | np.isinf(values)
        return _nanoseconds(np.where(finite, values, 0.0), self.unit), ~finite, bad


# Epoch seconds with nine decimals have more digits than a float holds.
_EXACT_SECONDS = pa.decimal128(20, 9)


@dataclass(frozen=True)
class DateTimes:
    """Times as dates, in one column or in two: the day and the time of day."""

    columns: tuple[int, ...]
    form: str
    order: str | None
    best_type: object
    unit = "date"
    assumed = False

    @property
    def wanted(self) -> dict[int, object]:
        return dict.fromkeys(self.columns, self.best_type)

    @property
    def cycle(self) -> int | None:
        """The nanoseconds after which a clock without a date starts again."""
        return _CYCLES.get(self.form)

    def parse(self, batch: Mapping[int, Column]) -> Parsed:
        cells = batch[self.columns[0]]
        if pa.types.is_timestamp(cells.type) and len(self.columns) == 1:
            return _from_ticks(cells.view(pa.int64()), cells.type.unit)
        text = pc.binary_join_element_wise(*(trimmed(batch[column]) for column in self.columns), " ")
        times, valid = parse_dates(text, self.form, self.order)
        return times, ~valid, ~valid & ~is_missing(pc.utf8_trim_whitespace(text))


def times_of(
    table: Table, columns: tuple[int, ...], decimal: str, intake: Intake
) -> NumericTimes | DateTimes:
    """The reader for these columns of times."""
    cells = [
        " ".join(row) for row in zip(*(table.sample[column] for column in columns), strict=True) if all(row)
    ]
    if not (intake.options.time_unit or table.hints.time_unit) and (digits := digit_form_of(cells)):
        return DateTimes(columns, digits, None, pa.string())
    numbers = [number for cell in cells if (number := number_in(cell, decimal)) is not None]
    if len(numbers) * 2 >= len(cells) and (
        intake.options.time_unit or not all(FORMS["compact"].match(cell) for cell in cells) or not cells
    ):
        return _numeric(table, columns[0], np.array(numbers), decimal, intake)
    forms = Counter(form for cell in cells if (form := form_of(cell)))
    form = forms.most_common(1)[0][0] if forms else "year first"
    if form == "time of day" and all(cell.count(":") == 1 for cell in cells):
        form = _hours_or_minutes(cells, table.names[columns[0]], intake)
    order = _date_order(table, columns, cells, form, intake) if form.startswith("open order") else None
    return DateTimes(columns, form, order, _iso_type(cells) if len(columns) == 1 else pa.string())


def _hours_or_minutes(cells: list[str], name: str, intake: Intake) -> str:
    """The form of times such as 01:30. A clock rarely starts at midnight, as a stopwatch does."""
    if intake.options.time_unit:
        return "minutes" if intake.options.time_unit == "s" else "time of day"
    if "mm:ss" in name.lower():
        return "minutes"
    if "hh:mm" not in name.lower() and re.fullmatch(r"0?0:0[01]", cells[0]):
        intake.warn(
            "time_unit_assumed",
            f"Times such as {cells[-1]!r} are read as hours and minutes: "
            "set time_unit=s if they are minutes and seconds.",
        )
    return "time of day"


def epoch_unit(time: float) -> str | None:
    """The unit in which this number is a time between 1979 and 2115, if there is one."""
    fits = (unit for unit in SECONDS_IN if _FIRST_EPOCH_SECOND <= time * SECONDS_IN[unit] < LATEST_SECOND)
    return next((unit for unit in fits if unit in ("s", "ms", "us", "ns")), None)


def _numeric(table: Table, column: int, sample: Floats, decimal: str, intake: Intake) -> NumericTimes:
    sample = sample[np.abs(sample) < 1e30]
    middle = float(np.median(sample)) if len(sample) else 0.0
    epoch = epoch_unit(middle)
    # Times that count from the start of a recording pass through the range of epoch times.
    if epoch and np.percentile(sample, 10, method="higher") < middle * 0.6:
        epoch = None
    unit = intake.options.time_unit or time_unit_of(table.names[column]) or table.hints.time_unit
    if not unit and (origin := next((int(first) for first, last in _TICKS if first < middle < last), 0)):
        detail = "The times are read as Windows or .NET ticks of 100 ns: set time_unit if they are not."
        intake.warn("time_unit_assumed", detail)
        return NumericTimes(column, "100ns", False, NumberColumn(decimal), pa.int64(), origin)
    unit = unit or epoch or _spreadsheet_days(table, column, sample, intake)
    origin = max((first for first, _ in _DAY_NUMBERS[1:] if unit == "d" and first < middle), default=0)
    cells = table.sample[column]
    best_type = pa.int64() if all(cell.isdigit() or not cell for cell in cells) and epoch else pa.float64()
    if epoch == unit == "s" and any(len(cell.rstrip("0")) > 17 for cell in cells):
        best_type = _EXACT_SECONDS if max(map(len, cells)) <= 20 else best_type
    return NumericTimes(column, unit or "s", unit is None, NumberColumn(decimal), best_type, origin)


def _spreadsheet_days(table: Table, column: int, sample: Floats, intake: Intake) -> str | None:
    """``d`` if these are a spreadsheet's dates or times of day. Seconds can be the same numbers."""
    moves = np.abs(np.diff(sample))
    if not moves.any():
        return None
    is_date = any(first < sample.min() and sample.max() < last for first, last in _DAY_NUMBERS)
    if not (is_date or (len(sample) > 8 and sample.min() >= 0 and sample.max() < 1)):
        return None
    doubt = f"The times in column {table.label(column)!r} look like a spreadsheet's day numbers"
    if is_date and _DATE_WORDS & set(words_of(table.names[column])):
        intake.warn("time_unit_assumed", f"{doubt}, and are read as days: set time_unit if they are not.")
        return "d"
    # Few decimals make single steps uneven, so their mean is judged too.
    usual = np.quantile(moves[moves > 0], 0.5, method="lower")
    steady = moves[np.abs(moves - usual) < usual / 4]
    step, slack = steady.mean(), 1e-4 + np.ptp(steady) / steady.sum()
    is_poll = len(steady) * 2 > np.count_nonzero(moves) and (is_date or (slack < 0.002 and step < 1 / 50))
    is_poll &= any(abs(step * 86400 / poll - 1) < slack for poll in USUAL_POLLS)
    are_seconds = is_date and moves.max() * 86400 > 0.5 and _are_whole(moves * 86400, 0.1)
    if (is_poll or are_seconds) and len(sample) > 2 and not _are_whole(moves * 1000, 1e-3):
        raise ambiguous(f"{doubt}: set time_unit to d, or to s if they are seconds.", "time_unit", ["d", "s"])
    if is_poll and is_date:
        intake.warn(
            "time_unit_assumed", f"{doubt}, but are read as seconds: set time_unit=d if they are days."
        )
    return None


def _are_whole(numbers: Floats, slack: float) -> bool:
    return bool(np.abs(numbers - np.rint(numbers)).max() < slack)


def _nanoseconds(values: Floats, unit: str) -> Ints:
    """Rounded to the digits that a float of this size really holds, so that 0.3 is on the edge of its bin."""
    scale, edge = SECONDS_IN[unit] * NANOSECONDS, LATEST_SECOND / SECONDS_IN[unit]
    if max(-float(values.min()), float(values.max())) * scale < 2**50:
        scaled = values * scale
        return np.rint(scaled, out=scaled).astype(np.int64)
    values = np.clip(values, -edge, edge)
    whole, grain = np.floor(values), {"d": 10**6}.get(unit, min(1000, round(scale)))
    return (
        whole.astype(np.int64) * round(scale)
        + np.rint((values - whole) * scale / grain).astype(np.int64) * grain
    )


def _from_ticks(cells: Column, unit: str, origin: int = 0) -> Parsed:
    scale = round(SECONDS_IN[unit] * NANOSECONDS)
    edge = LATEST_SECOND * NANOSECONDS // scale
    ticks = (cells.fill_null(0) if cells.null_count else cells).cast(pa.int64(), safe=False).to_numpy()
    times = np.clip(ticks - origin if origin else ticks, -edge, edge)
    times *= scale
    return times, np.asarray(cells.is_null()) if cells.null_count else None, None


def _iso_type(cells: list[str]) -> object:
    for kind in (pa.timestamp(unit, zone) for unit in ("us", "ns") for zone in (None, "UTC")):
        with suppress(pa.ArrowException):
            pa.array(cells[:20], pa.string()).cast(kind)
            return kind
    return pa.string()


def _date_order(table: Table, columns: tuple[int, ...], cells: list[str], form: str, intake: Intake) -> str:
    """Day first or month first, from the first date in the whole file that allows only one of them."""
    if stated := intake.options.date_order or table.hints.date_order:
        return stated
    example = next(cell for cell in cells if form_of(cell) == form)
    if "." in example[:3]:
        return "dmy"
    shifts: set[int] = set()
    for batch in table.batches(Wanted(dict.fromkeys(columns, pa.string()))):
        text = trimmed(batch[columns[0]])
        (dmy, is_dmy), (mdy, is_mdy) = (parse_dates(text, form, order) for order in ("dmy", "mdy"))
        if (is_dmy != is_mdy).any():
            return "dmy" if is_dmy[np.argmax(is_dmy != is_mdy)] else "mdy"
        shifts.update(np.unique((dmy - mdy)[is_dmy]).tolist())
    if len(shifts) <= 1:
        return "dmy"
    raise ambiguous(
        f"Dates such as {example!r} may have the day or the month first: set date_order to dmy or mdy.",
        "date_order",
        ["dmy", "mdy"],
    )
