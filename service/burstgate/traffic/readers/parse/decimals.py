"""Which mark is the decimal one. Only cells such as 1,234 leave it open."""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from burstgate.traffic.readers.columns.names import words_of
from burstgate.traffic.readers.intake import Intake, ambiguous
from burstgate.traffic.readers.parse.cells import number_in
from burstgate.traffic.readers.parse.numbers import trimmed
from burstgate.traffic.readers.parse.table import SAMPLE_ROWS, Table, Wanted
from burstgate.traffic.readers.units.spelling import names_rate

_ENOUGH_GROUPED = 8
_WHOLE_UNITS = {"bytes", "octets", "bits", "packets", "length", "len"}


def decimal_mark(table: Table, value: int, others: Sequence[int], intake: Intake) -> str:
    """The mark in the column of values and in the other columns of numbers that are read."""
    if stated := intake.options.decimal or table.hints.decimal:
        return stated
    if value in table.hints.comma_columns:
        return "comma"
    delimiter = table.facts.get("delimiter")
    samples = [table.sample[column] for column in (value, *others)]
    if delimiter != "comma" and not any("." in cell or "," in cell for cells in samples for cell in cells):
        samples[0] = samples[0] + _later_marked_cells(table, value)
    marked = [cell for cells in samples for cell in cells if not cell.isdigit()]
    readings = [(cell, number_in(cell, "point"), number_in(cell, "comma")) for cell in marked]
    for_point = sum(comma is None and point is not None for _, point, comma in readings)
    for_comma = sum(point is None and comma is not None for _, point, comma in readings)
    if for_point or for_comma:
        return "point" if for_point >= for_comma else "comma"
    open_cells = [cell for cell, point, comma in readings if point != comma]
    if not open_cells or (delimiter == "comma" and not _groups_by_points(samples[0], table.names[value])):
        return "point"
    own = next(cells for cells in samples if open_cells[0] in cells)
    return _settle(open_cells, own, table.names[value] if own is samples[0] else None, delimiter, intake)


def _groups_by_points(values: list[str], name: str) -> bool:
    """Between commas a point is the decimal mark, unless whole bytes stand among such as 6.070."""
    is_mixed = any(cell.isdigit() and cell.strip("0") for cell in values)
    return is_mixed and sum("." in cell for cell in values) >= _ENOUGH_GROUPED and _is_whole(name)


def _is_whole(name: str) -> bool:
    return bool(_WHOLE_UNITS & set(words_of(name))) and not names_rate(name)


def _settle(
    open_cells: list[str], own: list[str], name: str | None, delimiter: str | None, intake: Intake
) -> str:
    """``own`` is the sample of the column in doubt, and ``name`` its name if it holds the values."""
    example = open_cells[0]
    as_decimal, as_grouping = ("point", "comma") if "." in example else ("comma", "point")
    is_customary = (as_decimal == "comma") == (delimiter == "semicolon")
    # Three decimals on some numbers and none on the others is how thousands are grouped.
    is_mixed = any(cell.isdigit() and cell.strip("0") for cell in own)
    is_whole = _is_whole(name or "")
    if as_decimal == "point" and is_customary and not is_mixed:
        if name is not None:
            intake.warn(
                "decimal_guessed", f"The mark in {example!r} is taken as a decimal point: set decimal if not."
            )
        return "point"
    if len(open_cells) >= _ENOUGH_GROUPED and (is_mixed or (is_whole and not is_customary)):
        intake.warn(
            "decimal_guessed", f"The mark in {example!r} is taken to group thousands: set decimal if not."
        )
        return as_grouping
    raise ambiguous(
        f"The mark in {example!r} may be a decimal mark or group thousands: set decimal to point or comma.",
        "decimal",
        ["point", "comma"],
    )


def _later_marked_cells(table: Table, column: int) -> list[str]:
    found: list[str] = []
    for batch in table.batches(Wanted({column: pa.uint64()})):
        if not pa.types.is_integer(batch[column].type):
            text = trimmed(batch[column])
            found += text.filter(pc.match_substring_regex(text, r"\d[.,]\d"))[:SAMPLE_ROWS].to_pylist()
        if len(found) >= SAMPLE_ROWS:
            break
    return found
