"""Which column holds the times, which the amounts, and which the packet counts."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from burstgate.errors import InvalidRequestError, UnreadableTraceError
from burstgate.traffic.readers.columns.names import (
    TRAFFIC,
    Role,
    is_only_direction,
    names_duration,
    names_end,
    names_span,
    names_start,
    words_of,
)
from burstgate.traffic.readers.columns.profiles import Profile, profile_of
from burstgate.traffic.readers.intake import Intake, ambiguous, listed, misfit
from burstgate.traffic.readers.parse.cells import Kind
from burstgate.traffic.readers.parse.table import Column, Table
from burstgate.traffic.readers.times.dates import form_of
from burstgate.traffic.readers.units.spelling import names_rate

_CLOCK = re.compile(r"(?<![\w:.])\d\d?:\d\d:\d\d(?![\w:])")
_FORMATTED = re.compile(r"[\d.,]{1,20} ?[A-Za-z%/]{1,8}")
_MOST_BESIDE_TIMES, _FEWEST_RISES = 8, 20
_VALUE_RANKS = (
    {Role.AMOUNT, Role.SIZE},
    {Role.PART_SIZE},
    {Role.PACKETS, Role.UNKNOWN},
    {Role.OTHER},
    set(Role),
)


@dataclass(frozen=True)
class Columns:
    """The columns chosen, by position. Times in two columns are a day and a time of day."""

    profiles: list[Profile]
    time: tuple[int, ...]
    value: int
    packets: int | None
    duration: int | None
    """How long each row lasted, or when it ended."""

    @property
    def spare(self) -> list[Profile]:
        return [
            profile for profile in self.profiles if profile.at not in (*self.time, self.value, self.packets)
        ]


def choose_columns(table: Table, intake: Intake) -> Columns:
    """The caller's choices, then the format's, then what the names and the cells show."""
    profiles = [profile_of(table, at) for at in range(len(table.names))]
    for at in table.hints.date_parts:
        profiles[at] = replace(profiles[at], role=Role.TIME)
    time, value, packets = (_given(table, intake, f"{role}_column") for role in ("time", "value", "packets"))
    value = table.hints.value_column if value is None else value
    time = table.hints.time_column if intake.options.time_column is None else time
    free = [profile for profile in profiles if profile.at not in (time, value, packets)]
    if time is None and intake.options.time_column is None:
        time = _time(table, free, value is not None, intake)
        if time is None:
            _refuse_unread_times(table, free)
    times = () if time is None else _with_day(profiles, time)
    free = [profile for profile in free if profile.at not in times]
    value = _value(table, free) if value is None else value
    if value in times or packets in (value, *times):
        raise InvalidRequestError("time_column, value_column and packets_column must be different columns.")
    counts = [
        each.at for each in free if (each.role, each.kind) == (Role.PACKETS, Kind.NUMBER) and each.at != value
    ]
    amounts = [each for each in profiles if each.role is Role.AMOUNT]
    # Beside several columns of amounts, a count may belong to another of them.
    if (
        intake.options.packets_column is None
        and len(counts) == 1
        and [each.at for each in amounts] == [value]
    ):
        packets = counts[0]
    spare = [each for each in free if each.at not in (value, packets)]
    if not times and intake.options.time_column is None:
        _doubt_row_order(table, spare, intake)
    duration = _duration(table, spare, intake) if times else None
    if duration in (value, *times):
        raise InvalidRequestError("duration_column must differ from the columns of times and of values.")
    return Columns(profiles, times, value, packets, duration)


def _doubt_row_order(table: Table, spare: list[Profile], intake: Intake) -> None:
    """No column rises like a clock, but one may hold the gaps between rows."""
    names = table.names
    spans = [
        each
        for each in spare
        if each.kind is Kind.NUMBER
        and (names_span(names[each.at]) and not names_rate(names[each.at]) and each.role not in TRAFFIC)
    ]
    for each in spans[:1] if any(names) else [each for each in spare[:1] if each.has_fractions]:
        label = table.label(each.at)
        doubt = f"Column {label!r} may hold times, or the gaps between rows: set time_column to it"
        if intake.options.bin is None:
            raise ambiguous(f"{doubt}, or set bin if each row is one bin.", "time_column", [label, "none"])
        intake.warn("no_time_column", f"Each row is read as one bin. {doubt}, or to none.")


def with_packet_counts(table: Table, intake: Intake) -> Table:
    """A list of times alone gets a column that counts one packet in each row."""
    options = intake.options
    if len(table.names) > _MOST_BESIDE_TIMES or options.value_column or options.time_column == "none":
        return table
    profiles = [profile_of(table, at) for at in range(len(table.names))]
    filled = [each for each in profiles if each.kind in (Kind.NUMBER, Kind.DATE)]
    if len(filled) != 1 or any(
        each.role in TRAFFIC or any(map(_FORMATTED.fullmatch, each.cells))
        for each in profiles
        if each is not filled[0]
    ):
        return table
    if not _are_times_alone(table, times := filled[0], intake):
        return table
    if options.packet_size is None:
        raise UnreadableTraceError(
            "The table has times but no amounts of traffic: add a column of them, "
            "or set packet_size if each row is a packet.",
            option="packet_size",
            choices=[],
        )
    if not (
        options.time_unit
        or times.has_fractions
        or times.is_absolute_time
        or names_span(table.names[times.at])
    ):
        raise ambiguous("The times are whole numbers: set time_unit.", "time_unit", ["s", "ms", "us", "ns"])
    table = table.with_column("packets", [times.at], _ones)
    hints = replace(table.hints, layout="packets", time_column=times.at, value_column=len(table.names) - 1)
    return replace(table, hints=hints)


def _are_times_alone(table: Table, column: Profile, intake: Intake) -> bool:
    options = intake.options
    if column.kind is Kind.DATE or (column.role is Role.TIME and column.runs_like_time):
        return True
    if options.time_column or options.layout or column.role in TRAFFIC:
        is_bare = options.layout == "packets" and column.role not in TRAFFIC
        return is_bare or _given(table, intake, "time_column") == column.at
    moves = np.diff(column.numbers)
    if len(moves) < _FEWEST_RISES or moves.min() < 0 or moves.min() == moves.max():
        return False
    if options.bin is None and options.packet_size is None:
        raise ambiguous(
            "The numbers keep rising: set layout to packets if they are the times of packets, "
            "or to counter or series, with bin.",
            "layout",
            ["packets", "counter", "series"],
        )
    return bool(options.packet_size and (options.time_unit or not options.bin or column.has_fractions))


def _ones(times: Column) -> Column:
    return pa.array(np.ones(len(times)), mask=np.asarray(times.is_null()))


def _duration(table: Table, spare: list[Profile], intake: Intake) -> int | None:
    if intake.options.duration_column:
        return _given(table, intake, "duration_column")
    timed = [(each, table.names[each.at]) for each in spare if each.kind in (Kind.NUMBER, Kind.DATE)]
    lengths = [
        each.at
        for each, name in timed
        if names_duration(name) or ("elapsed" in words_of(name) and not each.runs_like_time)
    ]
    ends = [
        each.at
        for each, name in timed
        if names_end(name) and each.role not in TRAFFIC and each.runs_like_time
    ]
    return next(iter(lengths + ends), None)


def _given(table: Table, intake: Intake, option: str) -> int | None:
    wanted = getattr(intake.options, option)
    if wanted is None:
        return None
    plain = wanted.strip()
    if plain.isascii() and plain.isdigit() and 1 <= int(plain) <= len(table.names):
        return int(plain) - 1
    found = table.called(plain)
    if len(found) > 1:
        numbers = [str(at + 1) for at in found]
        raise ambiguous(
            f"Columns {listed(numbers)} are all called {wanted!r}: set {option} to a number.", option, numbers
        )
    if found or (plain.lower() == "none" and option != "value_column"):
        return found[0] if found else None
    labels = [table.label(at) for at in range(len(table.names))]
    raise misfit(f"{option} {wanted!r} is not a column: the table has {listed(labels)}.", option, labels)


def _time(table: Table, free: list[Profile], has_value: bool, intake: Intake) -> int | None:
    numeric = [each for each in free if each.kind is Kind.NUMBER]
    named = [
        each for each in free if each.kind is Kind.DATE or (each.role is Role.TIME and len(table.names) > 1)
    ]
    if named:
        return max(named, key=lambda each: _fitness_as_clock(table, each, named)).at
    if len(numeric) + has_value < 2:
        return None
    if intervals := [each for each in numeric if each.role is Role.INTERVAL]:
        return intervals[0].at
    unknown = [each for each in numeric if each.role is Role.UNKNOWN and each.runs_like_time]
    counting = [each for each in unknown if each.counts_rows]
    # A few values can rise by chance, so only a longer rise marks a later column as the times.
    rising = [
        each
        for each in unknown
        if not each.counts_rows and (each.at <= len(counting) or len(each.cells) >= 8)
    ]
    if rising and len(numeric) + has_value - len(counting) > 1:
        return rising[0].at
    # Under a header, a nameless count of rows is the index that pandas writes.
    if counting and (table.names[counting[0].at] or not any(table.names)):
        return _seconds_or_index(table, counting[0].at, intake)
    return None


def _fitness_as_clock(table: Table, column: Profile, rivals: list[Profile]) -> tuple[int, ...]:
    """A flow's record may say when it began, when it ended and when it was logged. The first counts."""
    name, variety = table.names[column.at], len(set(column.cells))
    is_start = (
        names_start(name)
        and any(names_end(each) or names_duration(each) for each in table.names)
        and variety * 2 > max(len(set(each.cells)) for each in rivals)
    )
    is_end = names_end(name) or names_duration(name)
    return column.kind is not Kind.TEXT, not is_end, is_start, column.runs_like_time, variety


def _refuse_unread_times(table: Table, free: list[Profile]) -> None:
    """Reading the rows as one bin each would pass over times that are there, in a form that is not known."""
    for each in free:
        timed = [cell for cell in each.cells if _CLOCK.search(cell)] if each.kind is Kind.TEXT else []
        if len(set(timed)) > 1 and len(timed) * 2 > len(each.cells):
            raise ambiguous(
                f"Column {table.label(each.at)!r} has times such as {timed[0][:60]!r}, in a form that is not "
                "known: write them as 2024-03-09 16:00:00, or set time_column=none if each row is one bin.",
                "time_column",
                ["none"],
            )


def _seconds_or_index(table: Table, column: int, intake: Intake) -> int | None:
    options, doubt = intake.options, f"Column {table.label(column)!r} may count rows or seconds"
    if options.time_unit or options.layout == "packets":
        return column
    if options.bin is None:
        intake.warn("time_unit_assumed", f"{doubt}. It is read as seconds: set bin if a row is not 1 s long.")
        return column
    if options.bin > 1:
        raise ambiguous(
            f"{doubt}: set time_column to {column + 1} for seconds, or to none if each row is one bin.",
            "time_column",
            [str(column + 1), "none"],
        )
    return None


def _with_day(profiles: list[Profile], time: int) -> tuple[int, ...]:
    dates = {each.at: next(filter(form_of, each.cells)) for each in profiles if each.kind is Kind.DATE}
    days = [at for at, cell in dates.items() if ":" not in cell and form_of(cell) != "month"]
    clocks = [at for at, cell in dates.items() if form_of(cell) == "time of day"]
    return (days[0], clocks[0]) if days and clocks and time in (days[0], clocks[0]) else (time,)


def _value(table: Table, free: list[Profile]) -> int:
    numeric = [each for each in free if each.kind is Kind.NUMBER]
    # Above a single column, what seems a name may be a title.
    numeric = [
        each
        for each in numeric
        if each.role not in (Role.TIME, Role.INTERVAL, Role.INDEX, Role.SAMPLING)
        or not (len(table.names) > 1 or each.runs_like_time)
    ]
    if len(numeric) > 1:
        numeric = [
            each for each in numeric if each.role is not Role.UNKNOWN or not each.counts_rows
        ] or numeric
    numeric = [
        each for each in numeric if not (names_end(table.names[each.at]) and each.role is Role.UNKNOWN)
    ] or numeric
    ranked = ([each for each in numeric if each.role in roles] for roles in _VALUE_RANKS)
    candidates = next(filter(None, ranked), [])
    if len(candidates) == 1 and is_only_direction(table.names[candidates[0].at]):
        candidates = [each for each in numeric if each is candidates[0] or each.role is Role.UNKNOWN]
    labels = [
        table.label(each.at) if len(table.called(table.names[each.at])) == 1 else str(each.at + 1)
        for each in candidates
    ]
    if len(candidates) == 1 and (candidates[0].role is not Role.OTHER or len(table.names) == 1):
        return candidates[0].at
    if candidates:
        may_be_split = table.names == ["", ""] and table.facts.get("delimiter") == "comma"
        or_else = ", or set decimal=comma if each line is one number" * may_be_split
        raise ambiguous(
            f"The traffic may be in column{'s' * (len(labels) > 1)} {listed(labels)}: "
            f"set value_column to the one that you mean{or_else}.",
            "value_column",
            labels,
        )
    cells = (cell for each in free if each.kind is Kind.TEXT for cell in each.cells)
    if formatted := next(filter(_FORMATTED.fullmatch, cells), None):
        raise UnreadableTraceError(
            f"Values such as {formatted!r} are in no clear unit of traffic: export plain numbers "
            "(in Grafana, turn off Formatted data), and set unit."
        )
    raise UnreadableTraceError(
        f"None of the columns {listed(map(table.label, range(len(table.names))))} holds amounts of traffic "
        "in its first rows: send a table with bytes, bits or a rate, or set value_column."
    )
