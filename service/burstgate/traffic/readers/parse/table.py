"""What every tabular format is turned into."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pyarrow as pa

from burstgate.errors import UnreadableTraceError
from burstgate.schemas.reading import Layout

Column = Any
"""A pyarrow array: numbers, time stamps or strings, with nulls for empty cells."""

SAMPLE_ROWS = 200
BATCH_ROWS = 2**16
MOST_COLUMNS = 2**11


@dataclass(frozen=True)
class Wanted:
    """Columns by position, each with the pyarrow type that suits it best. A format may give another type."""

    types: Mapping[int, object]
    decimal: str = "point"


@dataclass(frozen=True)
class Hints:
    """What a format knows of its tables beyond their headers. The caller's options come first."""

    layout: Layout | None = None
    time_column: int | None = None
    value_column: int | None = None
    time_unit: str | None = None
    decimal: str | None = None
    comma_columns: Collection[int] = ()
    """The columns whose decimal mark is a comma, whatever that of the others."""
    stepwise: bool = False
    """The rows are a series or a counter, never packets."""
    frames: bool = False
    """The rows are video frames at a steady rate."""
    rates: bool = False
    """The values are per second unless they are a counter or the header says otherwise."""
    wraps: bool = True
    """A counter that falls may have wrapped."""
    date_order: str | None = None
    date_parts: tuple[int, ...] = ()
    """The columns that the times were put together from."""
    units: Mapping[int, str] = field(default_factory=dict)
    """The units of columns whose headers do not tell them, or mislead."""
    unit_doubt: str | None = None
    """Why those units may be wrong."""
    binary: bool = False
    """In the cells, kB is 1,024 bytes and MB is 2^20."""


@dataclass(frozen=True)
class Table:
    """Column names ("" for none), the first cells of each column as text, and a way to read all rows."""

    names: list[str]
    sample: list[list[str]]
    batches: Callable[[Wanted], Iterator[dict[int, Column]]]
    most_rows: Callable[[], int]
    facts: dict[str, str]
    """Fields of ``ReadAs``: the format, and what else it has to tell."""
    hints: Hints = field(default_factory=Hints)
    rows_above: int = 0
    """Lines before the first row of data, the header included."""
    has_header: bool = False
    row_noun: str = "Row"
    notes: str = ""
    """The text above the data."""

    @property
    def has_margins(self) -> bool:
        """Whether people can write below the data, as in text and in a sheet."""
        return "encoding" in self.facts or "sheet" in self.facts

    def label(self, column: int) -> str:
        """What a caller calls this column."""
        return self.names[column][:200] or str(column + 1)

    def called(self, name: str) -> list[int]:
        """The columns of this name: as it is, else in another letter case, else after a dot."""
        plain, names = " ".join(name.split()), [" ".join(each.split()) for each in self.names]
        return (
            [at for at, each in enumerate(names) if each == plain]
            or [at for at, each in enumerate(names) if each.casefold() == plain.casefold()]
            or [at for at, each in enumerate(names) if each.casefold().endswith(f".{plain.casefold()}")]
        )

    def first_called(self, *names: str) -> int | None:
        """The column with the first of these names that the table has."""
        return next((at for name in names for at in self.called(name)), None)

    def from_tool(self, tool: str, **hints: Any) -> "Table":
        """The table with what is known of the tool that wrote it."""
        return replace(self, facts=self.facts | {"tool": tool}, hints=replace(self.hints, **hints))

    def with_column(self, name: str, sources: list[int], make: Callable[..., Column]) -> "Table":
        """The table with a last column that is made from the text of others."""
        new = len(self.names)

        def batches(wanted: Wanted) -> Iterator[dict[int, Column]]:
            if new not in wanted.types:
                return self.batches(wanted)
            types = dict.fromkeys(sources, pa.string()) | dict(wanted.types)
            del types[new]
            found = self.batches(Wanted(types, wanted.decimal))
            return (batch | {new: make(*(batch[at] for at in sources))} for batch in found)

        first = as_text(make(*(pa.array(self.sample[at], pa.string()) for at in sources)))
        sample = [*self.sample, first.fill_null("").to_pylist()]
        return replace(self, names=[*self.names, name], sample=sample, batches=batches)


def check_width(columns: int) -> None:
    """Refuse a table too wide to be traffic."""
    if columns > MOST_COLUMNS:
        raise UnreadableTraceError(
            f"The table has {columns} columns, over the limit of {MOST_COLUMNS}: give each time one row."
        )


def as_text(column: Column) -> Column:
    """The cells as strings; empty ones for a type that has no text, such as a list."""
    try:
        return column.cast(pa.string())
    except pa.ArrowException:
        return pa.nulls(len(column), pa.string())


def typed_table(
    names: list[str],
    batches: Callable[[list[int]], Iterable[list[Column]]],
    rows: int,
    facts: dict[str, str],
    hints: Hints | None = None,
) -> Table:
    """A table from a format that has its own columns and types. ``batches`` gives the columns asked for."""
    check_width(len(names))
    first = next(iter(batches(list(range(len(names))))), None) if rows and names else None
    if first is None:
        raise UnreadableTraceError("The file holds no rows: send one with traffic in it.")
    sample = [[(cell or "").strip() for cell in as_text(cells[:SAMPLE_ROWS]).to_pylist()] for cells in first]

    def chosen(wanted: Wanted) -> Iterator[dict[int, Column]]:
        for batch in batches(list(wanted.types)):
            yield dict(zip(wanted.types, batch, strict=True))

    names = [name.encode(errors="replace").decode() for name in names]
    return Table(names, sample, chosen, lambda: rows, facts, hints or Hints(decimal="point"))


def table_of(
    names: list[str], columns: list[list[Any]], facts: dict[str, str], hints: Hints | None = None
) -> Table:
    """A table from lists of Python values, such as those of a JSON document."""
    if len({len(cells) for cells in columns}) > 1:
        raise UnreadableTraceError("The file's lists differ in length: each needs one entry for every row.")
    arrays = [_array(cells) for cells in columns]
    rows = len(columns[0]) if columns else 0
    return typed_table(names, lambda wanted: [[arrays[at] for at in wanted]], rows, facts, hints)


def _array(cells: list[Any]) -> Column:
    # A null in a document is a value that is missing, not an empty row.
    return pa.array([str(cell).encode(errors="replace") for cell in cells], pa.string())
