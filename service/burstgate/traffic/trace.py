"""The trace: traffic as an amount per bin of time."""

import math
from dataclasses import dataclass

import numpy as np

from burstgate.errors import UnreadableTraceError
from burstgate.numeric.arrays import Floats

MOST_BYTES_PER_BIN = 1e30


@dataclass(frozen=True, eq=False)
class Trace:
    """Bytes in consecutive bins of equal width, with the packets per bin where they are known.

    >>> Trace(np.array([1000.0, 0.0, 500.0]), bin_seconds=0.5).mean_bps
    8000.0
    """

    bytes: Floats
    bin_seconds: float
    packets: Floats | None = None

    def __post_init__(self) -> None:
        if not (math.isfinite(self.bin_seconds) and self.bin_seconds > 0):
            raise UnreadableTraceError(f"The bin width must be positive, not {self.bin_seconds}.")
        object.__setattr__(self, "bytes", _amounts(self.bytes, "bytes"))
        if self.packets is not None:
            object.__setattr__(self, "packets", _amounts(self.packets, "packets"))
            if len(self.packets) != len(self.bytes):
                raise UnreadableTraceError("The trace needs as many packet counts as it has bins.")

    def __len__(self) -> int:
        return len(self.bytes)

    def __getitem__(self, bins: slice) -> "Trace":
        """A stretch of the trace."""
        return Trace(self.bytes[bins], self.bin_seconds, None if self.packets is None else self.packets[bins])

    @property
    def mean_bps(self) -> float:
        """The mean rate in bit/s."""
        return float(self.bytes.mean()) * 8 / self.bin_seconds

    @property
    def peak_bps(self) -> float:
        """The rate in the fullest bin, in bit/s."""
        return float(self.bytes.max()) * 8 / self.bin_seconds


def _amounts(values: Floats, name: str) -> Floats:
    amounts = np.ascontiguousarray(values, dtype=np.float64)
    if amounts.ndim != 1 or not amounts.size:
        raise UnreadableTraceError(f"A trace needs one number of {name} per bin, and at least one bin.")
    if not (amounts.min() >= 0 and amounts.max() <= MOST_BYTES_PER_BIN):
        first = int(np.argmin((amounts >= 0) & (amounts <= MOST_BYTES_PER_BIN)))
        raise UnreadableTraceError(
            f"Bin {first + 1} holds {amounts[first]:g} {name}: "
            f"amounts must be finite, not negative, and at most {MOST_BYTES_PER_BIN:g}."
        )
    return amounts
