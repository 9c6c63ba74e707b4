"""The bursts of a link's traffic: how far its sums over 1, 2, 4 … bins have risen above the level.

They include the error of the level itself, which a fitted model lacks. Each is divided by the square root of
the level at its time, as the bursts of independent flows grow so. They are counted in histograms, a few
generations of them, and the oldest is dropped whole: nothing is remembered for ever.
"""

import math
import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from burstgate.numeric.arrays import Floats
from burstgate.queueing.marginals import LOG_SURVIVAL

GENERATIONS = 3
GENERATION_STEPS = 80
LONGEST_STEPS = 6
"""No window is longer: over more, releases and refusals correct the level."""

_CELLS_PER_OCTAVE = 8
_CELLS = 20 * _CELLS_PER_OCTAVE
_LEAST_OCTAVE = -12
# Cell 0 holds all that is below the first edge.
_EDGES = np.append(0, 2.0 ** (_LEAST_OCTAVE + np.arange(_CELLS) / _CELLS_PER_OCTAVE))
_TAIL_WINDOWS = 30


@dataclass(frozen=True)
class Bursts:
    """For each scale, a histogram of its windows' mean excess. Windows overlap by half."""

    bins: int = 0
    generation_bins: int = 0
    current: bytes = b""
    older: tuple[bytes, ...] = ()
    partial: tuple[tuple[float, float], ...] = ()
    """For each scale from 2 bins: the sums of the last whole half window, and of the one begun."""

    def after(self, excess: Floats, step_bins: int) -> "Bursts":
        """The bursts with the excess of some more bins."""
        depth = max(int(math.log2(LONGEST_STEPS * step_bins)), 1)
        running = np.cumsum(excess)
        total, windows, partial = float(running[-1]), [excess], []
        for level, (last, begun) in enumerate(self.partial or ((0.0, 0.0),) * depth):
            half = 1 << level
            ends = running[half - 1 - self.bins % half :: half]
            if len(ends):
                ends = np.concatenate([(-last - begun, -begun), ends])
                windows.append((ends[2:] - ends[:-2]) / (2 * half))
                partial.append((float(ends[-1] - ends[-2]), total - float(ends[-1])))
            else:
                windows.append(ends)
                partial.append((last, begun + total))
        cells = np.minimum(np.searchsorted(_EDGES[1:], np.concatenate(windows)), _CELLS - 1)
        cells += np.repeat(np.arange(depth + 1) * _CELLS, [len(each) for each in windows])
        counts = np.bincount(cells, minlength=(depth + 1) * _CELLS).astype("<u4")
        current, older, filled = self.current, self.older, self.generation_bins
        if filled >= GENERATION_STEPS * step_bins:
            current, older, filled = b"", (current, *older)[: GENERATIONS - 1], 0
        if current:
            counts += _unpacked(current)
        packed = zlib.compress(counts.tobytes(), 1)
        return Bursts(self.bins + len(excess), filled + len(excess), packed, older, tuple(partial))

    @cached_property
    def quantiles(self) -> Floats:
        """A row for each scale that has windows: their mean excess at ``LOG_ODDS``.

        Beyond the highest window the tail is exponential, with the mean excess of the highest few dozen.
        """
        if not self.current:
            return np.zeros((0, len(LOG_SURVIVAL)))
        counts = sum(map(_unpacked, self.older), _unpacked(self.current)).reshape(-1, _CELLS)
        return np.array([_quantiles(row) for row in counts if row.any()])


def _unpacked(packed: bytes) -> NDArray[np.uint32]:
    return np.frombuffer(zlib.decompress(packed), "<u4")


def _quantiles(counts: NDArray[np.uint32]) -> Floats:
    top = int(np.flatnonzero(counts)[-1])
    if not top:
        return np.zeros(len(LOG_SURVIVAL))
    above = np.cumsum(counts[top::-1], dtype=np.float64)[::-1]
    highest = min(_TAIL_WINDOWS, above[0] / 4)
    first = int(np.argmax(above <= max(highest, above[-1])))
    slope = float(np.minimum(above[first:], highest) @ np.diff(_EDGES[first : top + 2])) / highest
    rarity = np.log(above[0] / np.append(above, 1.0))
    rows: Floats = np.interp(-LOG_SURVIVAL, rarity, _EDGES[: top + 2])
    rows += slope * np.maximum(-LOG_SURVIVAL - rarity[-1], 0)
    return rows
