"""What a column looks like, judged by its name and its first cells."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from burstgate.numeric.arrays import Floats
from burstgate.traffic.readers.columns.names import Role, role_of
from burstgate.traffic.readers.parse.cells import MISSING, Kind, kind_of, number_in, usual_kind
from burstgate.traffic.readers.parse.numbers import is_missing, trimmed
from burstgate.traffic.readers.parse.table import Table, Wanted
from burstgate.traffic.readers.times.stamps import epoch_unit


@dataclass(frozen=True)
class Profile:
    """One column as its name and its first cells show it."""

    at: int
    role: Role
    kind: Kind
    cells: list[str]

    @cached_property
    def numbers(self) -> Floats:
        by_mark = ([number_in(cell, mark) for cell in self.cells] for mark in ("point", "comma"))
        found = max(([number for number in numbers if number is not None] for numbers in by_mark), key=len)
        return np.asarray(np.clip(found, -1e100, 1e100), float)

    @property
    def has_fractions(self) -> bool:
        return bool((self.numbers % 1).any())

    @property
    def counts_rows(self) -> bool:
        """Whether it goes 0, 1, 2 or 1, 2, 3."""
        numbers = self.numbers
        return len(numbers) > 1 and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())

    @property
    def is_absolute_time(self) -> bool:
        """Whether it holds dates or epoch times."""
        return self.kind is Kind.DATE or bool(len(self.numbers) and epoch_unit(self.numbers.min()))

    @property
    def runs_like_time(self) -> bool:
        """Whether it rises, give or take some local disorder, or stays among epoch times."""
        if self.kind is Kind.DATE or len(self.numbers) < 2:
            return True
        lag = max(1, min(8, len(self.numbers) // 4))
        moves = self.numbers[lag:] - self.numbers[:-lag]
        low, high = self.numbers.min(), self.numbers.max()
        return bool((moves < 0).sum() * 10 < (moves > 0).sum() or (epoch_unit(low) and high < low * 1.02))


def profile_of(table: Table, at: int) -> Profile:
    """The profile of the column at this position."""
    cells = table.sample[at]
    kinds = [kind_of(cell) for cell in cells[:: 1 + len(cells) // 40]]
    kind = usual_kind(kinds if set(kinds) != {Kind.MISSING} else [kind_of(cell) for cell in cells])
    return Profile(at, role_of(table.names[at]), kind, cells)


def with_late_cells(table: Table) -> Table:
    """The table with each such column sampled from where its values start, so that none is overlooked."""
    empty = [
        at
        for at, (name, cells) in enumerate(zip(table.names, table.sample, strict=True))
        if (name or len(table.names) <= 2)
        and all(cell.lower() in MISSING for cell in cells)
        and role_of(name) is not Role.OTHER
    ]
    sample = list(table.sample)
    for batch in table.batches(Wanted(dict.fromkeys(empty, pa.string()))) if empty else ():
        for at in list(empty):
            text = trimmed(batch[at])
            if cells := text.filter(~is_missing(text))[: len(sample[at])].to_pylist():
                sample[at] = cells + [""] * (len(sample[at]) - len(cells))
                empty.remove(at)
        if not empty:
            break
    return replace(table, sample=sample)
