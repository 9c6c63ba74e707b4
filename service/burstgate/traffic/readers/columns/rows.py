"""A table's rows as times and values, a batch at a time. A cell that makes no sense stops the reading."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from burstgate.errors import UnreadableTraceError
from burstgate.numeric.arrays import Floats, Ints
from burstgate.traffic.readers.columns.choice import Columns
from burstgate.traffic.readers.columns.labels import Selection
from burstgate.traffic.readers.intake import Intake, counted
from burstgate.traffic.readers.parse.numbers import Mask, NumberColumn, Numbers, trimmed
from burstgate.traffic.readers.parse.table import Column, Table, Wanted
from burstgate.traffic.readers.times import LATEST_SECOND, NANOSECONDS
from burstgate.traffic.readers.times.clock import LocalClock
from burstgate.traffic.readers.times.stamps import DateTimes, NumericTimes
from burstgate.traffic.readers.units.per_row import UnitColumn
from burstgate.traffic.trace import MOST_BYTES_PER_BIN

_MOST_FOOTER_ROWS = 8
_LONGEST_FLOW = 10**7 * NANOSECONDS


class Rows(NamedTuple):
    """Rows of data. A value is NaN where it is missing; the other fields are None where a table has none."""

    values: Floats
    times: Ints | None = None
    counts: Floats | None = None
    rests: Floats | None = None
    durations: Ints | None = None
    """How long each flow lasted, in nanoseconds."""
    step: float | None = None
    """In place of ``times``, where those are all this many nanoseconds apart."""

    def take(self, index: Mask | Ints | slice) -> "Rows":
        return Rows._make(part[index] if isinstance(part, np.ndarray) else part for part in self)


@dataclass
class RowReader:
    """Reads the chosen columns. Each pass starts the counts anew."""

    table: Table
    columns: Columns
    times: NumericTimes | DateTimes | None
    values: NumberColumn
    intake: Intake
    only: Selection = field(default_factory=dict)
    units: UnitColumn | None = None
    intervals: str | None = None
    """``since_previous`` or ``until_next``, if the times are gaps between rows."""
    ends: NumericTimes | DateTimes | None = None
    ends_are_lengths: bool = False
    sampling: int | None = None
    """The column that multiplies each row's amounts."""
    seen: int = field(default=0, init=False)
    _kept: int = field(default=0, init=False)
    _untimed: int = field(default=0, init=False)
    _footer: list[str] = field(default_factory=list, init=False)
    _latest: int | None = field(default=None, init=False)
    _keep: Mask | None = field(default=None, init=False)

    def __iter__(self) -> Iterator[Rows]:
        self.seen = self._kept = self._untimed = 0
        self._footer, self._latest = [], None
        clock = LocalClock(self.intake)
        for batch in self.table.batches(self._wanted()):
            if count := len(batch[self.columns.value]):
                rows = self._rows(batch)
                self.seen += count
                self._kept += len(rows.values)
                if len(rows.values):
                    yield (
                        rows if rows.times is None else rows._replace(times=self._running(rows.times, clock))
                    )
        if self._footer and not self._kept:
            raise UnreadableTraceError(self._footer[0])
        if self._footer:
            detail = f"{counted(len(self._footer), 'row')} of text below the data left out. {self._footer[0]}"
            self.intake.warn("footer_skipped", detail)
        if self._untimed:
            self.intake.warn(
                "missing_times", f"{counted(self._untimed, 'row')} with a value but no time left out."
            )

    def first(self, only: Selection | None = None) -> Rows | None:
        """The first batch, perhaps of other rows than this reader's."""
        return next(iter(replace(self, only=only or self.only, intake=self.intake.quiet())), None)

    def place_of(self, value: float) -> str:
        """Where this value first stands, such as ``Line 57``. It takes a pass over the table."""
        # Its sign may have been undone.
        places = map(self._find, (value, -value, value - 2**32))
        return next(filter(None, places), "A row")

    def _find(self, value: float) -> str | None:
        again = replace(self, intake=self.intake.quiet())
        for batch in self.table.batches(self._wanted()):
            if count := len(batch[self.columns.value]):
                for row in np.flatnonzero(again._rows(batch).values == value):
                    return again._place(int(row if again._keep is None else np.flatnonzero(again._keep)[row]))
                again.seen += count
        return None

    def refuse_negative(self, values: Floats) -> NoReturn:
        value = float(values[np.argmax(values < 0)])
        raise UnreadableTraceError(
            f"{self.place_of(value)} has '{value:.15g}' in column {self.table.label(self.columns.value)!r}, "
            "which is not an amount of traffic (it is negative, and others are not): correct or remove it."
        )

    def _wanted(self) -> Wanted:
        wanted = {self.columns.value: self.values.best_type} | (self.times.wanted if self.times else {})
        if self.columns.packets is not None:
            wanted[self.columns.packets] = pa.float64()
        wanted |= dict.fromkeys(self.only, pa.string()) | (self.ends.wanted if self.ends else {})
        if self.sampling is not None:
            wanted[self.sampling] = pa.float64()
        if self.units:
            wanted[self.units.at] = pa.string()
        if self._witness is not None:
            wanted.setdefault(self._witness, pa.string())
        return Wanted(wanted, self.values.decimal)

    @property
    def _witness(self) -> int | None:
        """Without times, another column tells an empty row from a missing value."""
        return self.columns.spare[0].at if self.times is None and self.columns.spare else None

    def _rows(self, batch: Mapping[int, Column]) -> Rows:
        numbers = self.values.parse(batch[self.columns.value])
        times, absent, foreign = (
            self.times.parse(batch) if self.times else (None, *self._untimed_rows(batch, numbers))
        )
        keep = None if absent is None else ~absent
        if foreign is not None or self._footer:
            self._pass_over_text(batch, foreign, keep)
        if self.times and absent is not None:
            self._untimed += int(
                (absent & ~np.isnan(numbers.values) & (True if foreign is None else ~foreign)).sum()
            )
        for column, label in self.only.items():
            own = np.asarray(pc.equal(trimmed(batch[column]), label).fill_null(False))
            keep = own if keep is None else keep & own
        if self.times and numbers.bad is not None and (name := self.table.names[self.columns.value]):
            is_data = np.asarray(pc.not_equal(trimmed(batch[self.columns.value]), name).fill_null(True))
            keep = is_data if keep is None else keep & is_data
        numbers = self._converted(batch, numbers, keep)
        self._check(batch, self.columns.value, numbers, keep)
        counts = None
        if self.columns.packets is not None:
            counts = NumberColumn(self.values.decimal).parse(batch[self.columns.packets])
            self._check(batch, self.columns.packets, counts, keep)
        rows = Rows(
            numbers.values,
            times,
            counts and counts.values,
            numbers.rests,
            self._durations(batch, times, keep),
        )
        if self.sampling is not None:
            rates = NumberColumn(self.values.decimal).parse(batch[self.sampling])
            self._check(batch, self.sampling, rates, keep)
            # Exporters write 0 where they do not sample.
            factors = np.fmax(rates.values, 1)
            rows = rows._replace(values=rows.values * factors, counts=counts and counts.values * factors)
        self._keep = keep
        return rows if keep is None else rows.take(keep)

    def _durations(self, batch: Mapping[int, Column], starts: Ints | None, keep: Mask | None) -> Ints | None:
        if self.ends is None or starts is None or self.columns.duration is None:
            return None
        ends, absent, foreign = self.ends.parse(batch)
        if foreign is not None and (wrong := foreign if keep is None else foreign & keep).any():
            raise UnreadableTraceError(
                self._fault(batch, self.columns.duration, int(np.argmax(wrong)), "a time")
            )
        if not self.ends_are_lengths:
            ends = (ends - starts) % self.ends.cycle if self.ends.cycle else ends - starts
        return np.clip(ends if absent is None else np.where(absent, 0, ends), 0, _LONGEST_FLOW)

    def _converted(self, batch: Mapping[int, Column], numbers: Numbers, keep: Mask | None) -> Numbers:
        if self.units is None:
            return numbers
        factors = self.units.factors(batch[self.units.at])
        wrong = np.isnan(factors) & (numbers.values > 0) & (True if keep is None else keep)
        if wrong.any():
            expected = f"a unit like {self.units.unit.name}"
            raise UnreadableTraceError(self._fault(batch, self.units.at, int(np.argmax(wrong)), expected))
        factors = np.nan_to_num(factors, nan=1.0)
        with np.errstate(over="ignore", invalid="ignore"):
            rests = None if numbers.rests is None else numbers.rests * factors
            return Numbers(numbers.values * factors, numbers.bad, rests)

    def _untimed_rows(self, batch: Mapping[int, Column], numbers: Numbers) -> tuple[Mask | None, Mask | None]:
        """Which rows hold no data, and which of those hold other text."""
        cells, foreign = batch[self.columns.value], numbers.bad
        if self._witness is None and not cells.null_count and foreign is None:
            return None, None
        foreign = np.zeros(len(cells), bool) if foreign is None else foreign
        empty = np.asarray(cells.is_null())
        if self._witness is not None:
            witness = trimmed(batch[self._witness]).fill_null("")
            empty = np.isnan(numbers.values) & np.asarray(pc.equal(witness, ""))
        return empty | foreign, foreign

    def _pass_over_text(self, batch: Mapping[int, Column], foreign: Mask | None, keep: Mask | None) -> None:
        """A header may come again anywhere. Other text may only follow the last row of data."""
        column = self.columns.time[0] if self.times else self.columns.value
        last_kept = len(batch[column]) if keep is None else int(np.flatnonzero(keep).max(initial=-1))
        if self._footer and last_kept >= 0:
            raise UnreadableTraceError(self._footer[0])
        if foreign is None or not foreign.any():
            return
        is_header = pc.equal(trimmed(batch[column]), self.table.names[column]).fill_null(False)
        self._refuse_other_header(batch, np.flatnonzero(foreign & np.asarray(is_header)))
        for row in np.flatnonzero(foreign & ~np.asarray(is_header)):
            self._footer.append(self._fault(batch, column, int(row), "a time" if self.times else "a number"))
            if row < last_kept or len(self._footer) > _MOST_FOOTER_ROWS * self.table.has_margins:
                raise UnreadableTraceError(self._footer[0])

    def _refuse_other_header(self, batch: Mapping[int, Column], rows: Ints) -> None:
        column = self.columns.value
        if not pa.types.is_string(batch[column].type):
            return
        for row, name in zip(rows, trimmed(batch[column].take(rows)).to_pylist(), strict=True):
            if not self.table.names[column].startswith(name or ""):
                raise UnreadableTraceError(
                    f"{self._place(row)} starts another table, with {name[:60]!r} in place of "
                    f"{self.table.label(column)!r}: send one at a time."
                )

    def _check(self, batch: Mapping[int, Column], column: int, numbers: Numbers, keep: Mask | None) -> None:
        if numbers.bad is None and numbers.values.min() >= 0 and numbers.values.max() <= MOST_BYTES_PER_BIN:
            return
        # What the signs of the values mean shows only when all are known.
        least = -MOST_BYTES_PER_BIN if column == self.columns.value else 0
        out_of_range = (numbers.values < least) | (numbers.values > MOST_BYTES_PER_BIN)
        amount = f"an amount of traffic (not negative, and at most {MOST_BYTES_PER_BIN:g})"
        for wrong, expected in ((numbers.bad, "a number"), (out_of_range, amount)):
            if wrong is not None and (wrong := wrong if keep is None else wrong & keep).any():
                raise UnreadableTraceError(self._fault(batch, column, int(np.argmax(wrong)), expected))

    def _place(self, row: int) -> str:
        return f"{self.table.row_noun} {self.table.rows_above + self.seen + row + 1}"

    def _fault(self, batch: Mapping[int, Column], column: int, row: int, expected: str) -> str:
        cell = trimmed(batch[column][row : row + 1])[0].as_py() or ""
        hint = ", or set decimal" if expected == "a number" and set(cell) & {",", "."} else ""
        return (
            f"{self._place(row)} has {cell[:60]!r} in column "
            f"{self.table.label(column)!r}, which is not {expected}: correct or remove it{hint}."
        )

    def _running(self, times: Ints, clock: LocalClock) -> Ints:
        """Times that run on where the file has intervals, or a clock that starts again."""
        assert self.times is not None
        if self.intervals:
            if abs(self._latest or 0) + np.abs(times).sum(dtype=float) > LATEST_SECOND * NANOSECONDS:
                raise UnreadableTraceError("The intervals between rows add up to centuries: set time_unit.")
            ends = np.cumsum(times) + (self._latest or 0)
            self._latest = int(ends[-1])
            return ends - times if self.intervals == "until_next" else ends
        if cycle := self.times.cycle:
            before = int(times[0]) if self._latest is None else self._latest
            turns = -np.cumsum(np.rint(np.diff(times, prepend=before) / cycle)).astype(np.int64)
            most = LATEST_SECOND * NANOSECONDS // cycle * 3 // 4
            times = times + np.clip(turns, -most, most) * cycle
        self._latest = int(times[-1])
        return clock.steady(times) if self.times.unit == "date" and not self.times.cycle else times
