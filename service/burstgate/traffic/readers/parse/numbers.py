"""Columns of numbers, with either decimal mark, thousands separators, and units in the cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from burstgate.numeric.arrays import Floats
from burstgate.traffic.readers.parse.cells import (
    GROUPING,
    MISSING,
    NUMBERS,
    PADDING,
    number_pattern,
)
from burstgate.traffic.readers.parse.table import Column, as_text
from burstgate.traffic.readers.units.spelling import Unit, parse_unit

Mask = NDArray[np.bool_]


class Numbers(NamedTuple):
    """``values`` is NaN where a cell is missing or ``bad``. ``rests`` is what long integers lost."""

    values: Floats
    bad: Mask | None = None
    rests: Floats | None = None


@dataclass(frozen=True)
class NumberColumn:
    """How to read one column. With ``unit``, each cell carries its own, and the values are in this one."""

    decimal: str
    unit: Unit | None = None
    long: bool = False
    binary: bool = False

    @classmethod
    def like(cls, sample: Sequence[str], decimal: str, binary: bool = False) -> "NumberColumn":
        found = [match for cell in sample if (match := NUMBERS[decimal].match(cell))]
        unit = next((unit for match in found if match["unit"] and (unit := parse_unit(match["unit"]))), None)
        is_long = any(len(cell) > 15 and cell.isdigit() for cell in sample)
        return cls(decimal, unit and unit.base(), is_long, binary)

    @property
    def best_type(self) -> object:
        return pa.string() if self.unit else pa.uint64() if self.long else pa.float64()

    def parse(self, cells: Column) -> Numbers:
        if pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type):
            values = cells.to_numpy(zero_copy_only=False).astype(np.float64, copy=False)
            return Numbers(values, None, self._rests(cells, values))
        text = trimmed(cells)
        found = pc.extract_regex(text, number_pattern(self.decimal))
        digits = pc.struct_field(found, "number")
        digits = pc.replace_substring_regex(
            digits, f"[{',' if self.decimal == 'point' else '.'}{GROUPING}]", ""
        )
        digits = pc.replace_substring(digits, ",", ".")
        values = digits.cast(pa.float64()).to_numpy(zero_copy_only=False)
        values = self._in_unit(values, pc.struct_field(found, "unit").fill_null(""))
        return Numbers(values, np.isnan(values) & ~is_missing(text), self._rests(digits, values))

    def _in_unit(self, values: Floats, suffixes: Column) -> Floats:
        coded = suffixes.dictionary_encode()
        found = coded.dictionary.to_pylist()
        # Grafana writes a nearly idle step as mb/s. Beside Mb/s, that is a thousandth and not a million.
        milli = {suffix for suffix in ("mb/s", "mB/s", "mp/s") if f"M{suffix[1:]}" in found}
        factors = np.array([self._factor(suffix) * (1e-9 if suffix in milli else 1) for suffix in found])
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(values == 0, 0.0, values * factors[np.asarray(coded.indices)])

    def _factor(self, suffix: str) -> float:
        if self.unit is None:
            return np.nan if suffix else 1.0
        unit = parse_unit(re.sub(r"^([kKMGT])(?=B)", r"\1i", suffix) if self.binary else suffix)
        return unit.size / (unit.period or 1) if unit and unit.base() == self.unit else np.nan

    def _rests(self, cells: Column, values: Floats) -> Floats | None:
        if not self.long:
            return None
        try:
            exact = cells.cast(pa.uint64()).fill_null(0).to_numpy()
        except pa.ArrowException:
            return np.zeros(len(values))
        return np.asarray(((exact >> 32) * 2.0**32 - values) + (exact & 0xFFFFFFFF))


def trimmed(cells: Column) -> Column:
    """The cells as text without padding."""
    return pc.utf8_trim(as_text(cells), PADDING)


def is_missing(text: Column) -> Mask:
    """Which of these trimmed cells say that there is no value."""
    return np.asarray(pc.is_in(pc.utf8_lower(text.fill_null("")), pa.array(MISSING)))
