"""Dates that are split into columns: a year, a month, a day, an hour."""

from dataclasses import replace

import pyarrow.compute as pc

from burstgate.traffic.readers.columns.names import Role, words_of
from burstgate.traffic.readers.columns.profiles import profile_of
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.cells import Kind
from burstgate.traffic.readers.parse.numbers import trimmed
from burstgate.traffic.readers.parse.table import Column, Table

# Each part with its other names, what stands before it in a date, and its value where the table has none.
_PARTS = (
    ({"year", "yr"}, "", "2000"),
    ({"month", "mon"}, "-", "01"),
    ({"day"}, "-", "01"),
    ({"hour", "hr"}, " ", "00"),
    ({"minute", "minutes", "min"}, ":", "00"),
    ({"second", "seconds", "sec"}, ":", "00"),
)


def with_joined_date(table: Table, intake: Intake) -> Table:
    """The table with a column of whole dates, if it has their parts and no better times."""
    # In a nested document the name is such as date.year.
    last = [words_of(name.rpartition(".")[2]) for name in table.names]
    found = [
        next((at for at, words in enumerate(last) if len(words) == 1 and words[0] in names), None)
        for names, _, _ in _PARTS
    ]
    if (
        found[1] is None
        or found[0] is found[2] is None
        or intake.options.time_column
        or table.hints.time_column is not None
    ):
        return table
    sources = [at for at in found if at is not None]
    profiles = [profile_of(table, at) for at in range(len(table.names))]
    whole = [
        each.at
        for each in profiles
        if each.at not in sources
        and (each.kind is Kind.DATE or (each.role is Role.TIME and each.is_absolute_time))
    ]
    if any(profiles[at].kind is not Kind.NUMBER for at in sources):
        return table
    if whole and all(":" not in table.sample[at][0] or len(table.sample[at][0]) > 12 for at in whole):
        return table
    clock = whole[:1]  # A time of day beside the parts of its date.

    def joined(*columns: Column) -> Column:
        cells = dict(zip(sources + clock, map(trimmed, columns), strict=True))
        pieces = []
        for at, (_, mark, default) in zip(found[: 3 if clock else 6], _PARTS, strict=False):
            pieces += [mark, default if at is None else pc.utf8_lpad(cells[at], 2, "0")]
        return pc.binary_join_element_wise(*pieces, *([" ", cells[clock[0]]] if clock else []), "")

    table = table.with_column("date", sources + clock, joined)
    return replace(
        table, hints=replace(table.hints, time_column=len(table.names) - 1, date_parts=tuple(sources + clock))
    )
