"""A column that gives the unit of each value, as in ``1.5,Mbps``."""

from dataclasses import dataclass

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.traffic.readers.columns.choice import Columns
from burstgate.traffic.readers.columns.names import words_of
from burstgate.traffic.readers.intake import Intake, ambiguous
from burstgate.traffic.readers.parse.cells import MISSING, PADDING
from burstgate.traffic.readers.parse.table import Column, Table, as_text
from burstgate.traffic.readers.units.spelling import Unit, is_share, parse_unit


@dataclass(frozen=True)
class UnitColumn:
    """The values are converted to ``unit``. If that is the only one in sight, empty cells have it too."""

    at: int
    unit: Unit
    is_fixed: bool

    def factors(self, cells: Column) -> Floats:
        """What to multiply each row's value by; NaN where its cell is no unit of this kind."""
        coded = as_text(cells).fill_null("").dictionary_encode()
        distinct = np.array([self._factor(cell.strip(PADDING)) for cell in coded.dictionary.to_pylist()])
        return np.asarray(distinct[np.asarray(coded.indices)])

    def _factor(self, cell: str) -> float:
        unit = self.unit if self.is_fixed and cell.lower() in MISSING else parse_unit(cell)
        if unit is None or unit.base() != self.unit.base():
            return np.nan
        return unit.size / self.unit.size * (self.unit.period or 1) / (unit.period or 1)


def unit_column(table: Table, columns: Columns, intake: Intake) -> UnitColumn | None:
    """The table's column of units, if it has one. The option ``unit`` overrides one that is fixed."""
    at = _position(table, columns)
    spellings = [] if at is None else list(dict.fromkeys(_filled(table.sample[at])))
    units = list(filter(None, map(parse_unit, spellings)))
    if at is None or columns.value in table.hints.units or (intake.options.unit and len(spellings) == 1):
        return None
    if not units and not intake.options.unit and any(map(is_share, spellings)):
        raise ambiguous(
            f"Column {table.label(at)!r} says that the values are per cent: "
            "multiply them by the link's speed, and set unit.",
            "unit",
        )
    is_fixed = len(spellings) == 1
    return UnitColumn(at, units[0] if is_fixed else units[0].base(), is_fixed) if units else None


def _position(table: Table, columns: Columns) -> int | None:
    """The column after the values if it holds nothing but units, else the one called unit."""
    spare = {each.at: _filled(each.cells) for each in columns.spare}
    following = spare.get(columns.value + 1, [])
    # Single letters are more likely flags or frame types.
    if all(map(parse_unit, following)) and any(len(cell) > 1 for cell in following):
        return columns.value + 1
    return next((at for at in spare if words_of(table.names[at]) in (["unit"], ["units"])), None)


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell.lower() not in MISSING]
