"""A few values far above all others. Real traffic has huge peaks too, but they have company."""

from collections.abc import Callable

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.traffic.readers.intake import Intake, counted

_LONELY = 100
_FEWEST_OTHERS = 4
# So many times all other values, and above so many bit/s, is no traffic. The fastest port has 1.6 Tbit/s.
_IMPOSSIBLE = ((100, 1.6e12), (1000, 1.05e11))


def without_outliers(values: Floats, bps: float, place_of: Callable[[int], str], intake: Intake) -> Floats:
    """The values with NaN for those that cannot be traffic. A value of 1 is ``bps`` bit/s."""
    rule, most = intake.options.outliers, max(3, len(values) // 20)
    if rule == "keep" or len(values) <= _FEWEST_OTHERS:
        return values
    if np.count_nonzero(values > np.fmax.reduce(values) / _LONELY) > most:
        return values
    ranked = np.sort(values[values > 0])[::-1]
    ranked = ranked[: max(min(most + 1, len(ranked) - _FEWEST_OTHERS + 1), 0)]
    lonely = np.flatnonzero(ranked[:-1] / _LONELY >= ranked[1:])
    if not len(lonely):
        return values
    impossible = [
        at
        for at in lonely
        if rule == "drop"
        or any(
            ranked[at] / times >= ranked[at + 1] and ranked[at] > least / bps for times, least in _IMPOSSIBLE
        )
    ]
    last = (impossible or lonely)[-1]
    high = values >= ranked[last]
    first = int(np.argmax(high))
    fate = (
        "That cannot be traffic and is left out: set outliers=keep if it is."
        if impossible
        else "So high a spike may be a burst and is kept: set outliers=drop if it is a fault."
    )
    others = f", and so do {counted(int(last), 'other row')}" if last else ""
    intake.warn(
        "implausible_values",
        f"{place_of(first)} gives {float(values[first]) * bps:.3g} bit/s, "
        f"over {_LONELY} times the rest{others}. {fate}",
    )
    return np.where(high, np.nan, values) if impossible else values
