"""From packet rates and mean sizes to whole packets, and to a list of them."""

from collections.abc import Iterator

import numpy as np

from burstgate.numeric.arrays import Floats

_PACKETS_A_CHUNK = 2**18


class Rounder:
    """Rounds a stream to whole numbers and carries the remainder on, so that the total is kept.

    >>> Rounder(0.0)(np.array([0.5, 0.5, 1.25, 0.75])).tolist()
    [0.0, 1.0, 1.0, 1.0]
    """

    def __init__(self, carried: float) -> None:
        self._carried = carried

    def __call__(self, values: Floats) -> Floats:
        whole = np.floor(values)
        owed = self._carried + np.cumsum(values - whole)
        self._carried = float(owed[-1] % 1)
        return whole + np.diff(np.floor(owed), prepend=0.0)


def packet_list(bins: Iterator[tuple[Floats, Floats]], bin_seconds: float) -> Iterator[Floats]:
    """Rows of time and whole bytes, with each bin's packets evenly spaced in it."""
    whole_bytes, first_bin = Rounder(0.5), 0
    for packets, sizes in bins:
        ends = np.cumsum(packets)
        total = int(ends[-1])
        if not total:
            yield np.empty((0, 2))
        for first in range(0, total, _PACKETS_A_CHUNK):
            serial = np.arange(first, min(first + _PACKETS_A_CHUNK, total)) + 0.5
            home = np.searchsorted(ends, serial)
            times = first_bin + home + 1 - (ends[home] - serial) / packets[home]
            yield np.column_stack([times * bin_seconds, whole_bytes(sizes[home])])
        first_bin += len(packets)
