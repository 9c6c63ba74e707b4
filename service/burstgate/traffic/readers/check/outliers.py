"""A few values far above all others. Real traffic has huge peaks too, but they have company."""

from collections.abc import Callable

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.traffic.readers.intake import Intake, counted

_LONELY, _FEWEST_OTHERS = 100, 4
# No traffic: values so many times all others, above so many bit/s, in so small a share of the rows.
# The fastest port has 1.6 Tbit/s.
_IMPOSSIBLE = ((1000, 1.05e11, 0), (100, 1.6e12, 0.05), (1000, 1e14, 0.4))
_FEW_ROWS, _FEW = 3, 0.05


def without_outliers(
    values: Floats, bps: float, step: float, place_of: Callable[[int], str], intake: Intake
) -> Floats:
    """The values with NaN for those that cannot be traffic. A value of 1 is ``bps`` bit/s for ``step`` s."""
    rule, most = intake.options.outliers, max(_FEW_ROWS, int(len(values) * _FEW))
    if rule == "keep" or len(values) <= _FEWEST_OTHERS:
        return values
    top = np.fmax.reduce(values)
    if top * bps < _IMPOSSIBLE[-1][1] and np.count_nonzero(values > top / _LONELY) > most:
        return values
    ranked = np.sort(values[values > 0])[::-1]
    ranked = ranked[: max(len(ranked) - _FEWEST_OTHERS + 1, 0)]
    lonely = np.flatnonzero(ranked[:-1] / _LONELY >= ranked[1:]).tolist()

    def is_impossible(at: int) -> bool:
        high, rest = ranked[at], ranked[at + 1]
        # A false wrap adds the range of a counter to an ordinary step.
        is_wrap = any(0 < abs(high - 2**32 / size) <= rest for size in (1, bps * step / 8))
        return (at < most and (is_wrap or rule == "drop")) or any(
            high / times >= rest and high > least / bps and at < max(_FEW_ROWS, share * len(values))
            for times, least, share in _IMPOSSIBLE
        )

    impossible = list(filter(is_impossible, lonely))
    if not (found := impossible or [at for at in lonely if at < most]):
        return values
    high = values >= ranked[found[-1]]
    first = int(np.argmax(high))
    fate = (
        "That cannot be traffic and is left out: set outliers=keep if it is."
        if impossible
        else "So high a spike may be a burst and is kept: set outliers=drop if it is a fault."
    )
    others = f", and so do {counted(int(found[-1]), 'other row')}" if found[-1] else ""
    intake.warn(
        "implausible_values",
        f"{place_of(first)} gives {float(values[first]) * bps:.3g} bit/s, "
        f"over {_LONELY} times the rest{others}. {fate}",
    )
    return np.where(high, np.nan, values) if impossible else values
