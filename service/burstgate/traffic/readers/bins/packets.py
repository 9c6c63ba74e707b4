"""Packets into bins, a batch at a time, so that memory follows the bins and not the packets."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from burstgate.errors import UnreadableTraceError
from burstgate.numeric.arrays import Floats, Ints
from burstgate.traffic.readers.intake import Intake, ambiguous, spoken
from burstgate.traffic.readers.times import NANOSECONDS
from burstgate.traffic.readers.times.setbacks import Fall, Falls, moved, steps_back
from burstgate.traffic.trace import Trace

_FINE_BIN = 1e-3
"""Fine enough for buffers from 5 ms."""
_MOST_CHOSEN_BINS = 7_200_000
_RESOLUTION_SAMPLE = 4096
_STEP_SAMPLE, _LEAST_STEP = 2**18, 8


class Packets(NamedTuple):
    """Times in nanoseconds and sizes in bytes. With ``counts``, an entry stands for that many packets."""

    times: Ints
    sizes: Floats
    counts: Floats | None = None
    clock: Hashable = None
    """Tells apart the interfaces of a capture, whose times need not be in step."""


Batches = Callable[[], Iterable[Packets]]


@dataclass
class _Extent:
    first: int = 0
    last: int = 0
    count: int = 0
    resolution: int = 0

    def cover(self, times: Ints) -> None:
        low, high = int(times.min()), int(times.max())
        self.first, self.last = (min(low, self.first), max(high, self.last)) if self.count else (low, high)
        self.count += len(times)
        if self.resolution != 1:
            some = times[:: 1 + len(times) // _RESOLUTION_SAMPLE]
            self.resolution = math.gcd(self.resolution, int(np.gcd.reduce(some - self.first)))

    @property
    def seconds(self) -> float:
        return (self.last - self.first) / NANOSECONDS

    @property
    def tick(self) -> float:
        """The step of a clock too coarse to part the packets, else 0. A steady stream's period is no tick."""
        seconds = self.resolution / NANOSECONDS
        is_crowded = seconds and self.count > 2 * (self.seconds / seconds + 1)
        return seconds if seconds >= 1 or (is_crowded and seconds in (0.1, 0.01, 0.001)) else 0.0


class _Bins:
    def __init__(self, origin: int, width: float) -> None:
        self.origin, self.width = origin, width
        self.bytes, self.packets = np.zeros(0), np.zeros(0)
        self.used = 0

    def add(self, batch: Packets) -> None:
        index = _bin_of(batch.times - self.origin, self.width)
        low, high = int(index.min()), int(index.max()) + 1
        if high > len(self.bytes):
            room = max(high, len(self.bytes) * 3 // 2)
            self.bytes, self.packets = self._moved(self.bytes, room), self._moved(self.packets, room)
        self.used = max(self.used, high)
        if high - low > 8 * len(index):
            np.add.at(self.bytes, index, batch.sizes)
            np.add.at(self.packets, index, 1.0 if batch.counts is None else batch.counts)
        else:
            index -= low
            self.bytes[low:high] += np.bincount(index, batch.sizes)
            self.packets[low:high] += np.bincount(index, batch.counts)

    def _moved(self, old: Floats, room: int) -> Floats:
        new = np.zeros(room)
        new[: self.used] = old[: self.used]
        return new


def bin_packets(
    batches: Batches,
    intake: Intake,
    subject: str,
    are_concurrent: Callable[[int], bool] = lambda stretches: False,
) -> tuple[Trace, int]:
    """The trace, whose first bin starts at the earliest packet, and the number of entries read.

    One pass does when the width is given and the earliest packet is in the first batch; else it takes two.
    """
    clocks: dict[Hashable, Falls] = defaultdict(Falls)
    extent, bins = _first_pass(batches, clocks, intake)
    if intake.options.times != "stamps" and (steps := _steps_back(batches, clocks, are_concurrent, intake)):
        batches = partial(_straightened, batches, steps)
        extent, bins = _first_pass(batches, defaultdict(Falls), intake)
    if width := intake.options.bin:
        _check_span(extent, width, intake)
    if not extent.count:
        raise UnreadableTraceError(f"{subject} holds no packets: send one with traffic in it.")
    if bins is None or bins.origin != extent.first:
        bins = _Bins(extent.first, width or _choose_width(extent, intake))
        for batch in (batch for batch in batches() if len(batch.times)):
            bins.add(batch)
    trace = Trace(bins.bytes[: bins.used], bins.width, bins.packets[: bins.used])
    _doubt_times(trace, extent, intake)
    return trace, extent.count


def _first_pass(
    batches: Batches, clocks: dict[Hashable, Falls], intake: Intake
) -> tuple[_Extent, _Bins | None]:
    width = intake.options.bin
    extent, bins = _Extent(), None
    for batch in (batch for batch in batches() if len(batch.times)):
        is_first = not extent.count
        extent.cover(batch.times)
        clocks[batch.clock].watch(batch.times)
        if width is None:
            continue
        if extent.seconds / width >= intake.limits.max_bins:
            bins = None
            if not any(falls.found for falls in clocks.values()):
                _check_span(extent, width, intake)
        elif is_first:
            bins = _Bins(extent.first, width)
        if bins is not None and bins.origin == extent.first:
            bins.add(batch)
    return extent, bins


def _steps_back(
    batches: Batches, clocks: dict[Hashable, Falls], are_concurrent: Callable[[int], bool], intake: Intake
) -> dict[Hashable, list[Fall]]:
    """Where each clock steps back. If one may, this takes a pass for a sample of its times."""
    strides = {clock: 1 + falls.rows // _STEP_SAMPLE for clock, falls in clocks.items() if falls.are_few}
    samples: dict[Hashable, list[Ints]] = defaultdict(list)
    for row, batch in _numbered(batches) if strides else ():
        if stride := strides.get(batch.clock):
            samples[batch.clock].append(batch.times[-row % stride :: stride].copy())
    found = {
        clock: steps_back(
            clocks[clock], np.concatenate(samples[clock]), stride, _LEAST_STEP, are_concurrent, intake
        )
        for clock, stride in strides.items()
    }
    return found if any(found.values()) else {}


def _straightened(batches: Batches, steps: dict[Hashable, list[Fall]]) -> Iterator[Packets]:
    for row, batch in _numbered(batches):
        yield batch._replace(times=moved(batch.times, row, steps.get(batch.clock, [])))


def _numbered(batches: Batches) -> Iterator[tuple[int, Packets]]:
    """Each batch with the number of its clock's packets before it."""
    rows: Counter[Hashable] = Counter()
    for batch in batches():
        yield rows[batch.clock], batch
        rows[batch.clock] += len(batch.times)


def _bin_of(offsets: Ints, width: float) -> Ints:
    """Whole nanoseconds divide exactly, so a packet on the edge of a bin always opens that bin."""
    exact = width * NANOSECONDS
    if exact < 2**62 and math.isclose(exact, round(exact), rel_tol=1e-14):
        offsets //= round(exact)
        return offsets
    return ((offsets + min(0.5, exact / 2)) / exact).astype(np.int64)


def _check_span(extent: _Extent, width: float, intake: Intake) -> None:
    bins = math.floor(extent.seconds / width) + 1
    if bins <= intake.limits.max_bins:
        return
    ends = ""
    if extent.last > 10**8 * NANOSECONDS:
        first, last = (np.datetime64(time // NANOSECONDS, "s") for time in (extent.first, extent.last))
        ends = f", from {first} to {last}"
    intake.check_bins(
        bins,
        f"The time stamps span {spoken(extent.seconds)} ({extent.seconds:.0f} seconds{ends}), "
        f"which is {bins} bins of {spoken(width)}",
        "Remove any stray time stamp, set a wider bin, or set time_unit if a table's times are not seconds.",
    )


def _choose_width(extent: _Extent, intake: Intake) -> float:
    """A round width of 1 ms or less, unless the time stamps are coarser or the bins would be too many."""
    span = extent.seconds
    most_bins = min(_MOST_CHOSEN_BINS, max(intake.limits.max_bins - 2, 0.5))
    least = max(min(_FINE_BIN, max(span / extent.count, span / 4096)), span / most_bins) or _FINE_BIN
    decade = math.floor(math.log10(least))
    rounded = (float(f"{digit}e{decade}") for digit in (1, 2, 5, 10))
    width = max(extent.tick, next(width for width in rounded if width >= least))
    intake.warn(
        "bin_chosen",
        f"No bin was given, so the packets are in bins of {spoken(width)}: set bin to change it.",
    )
    if width > max(_FINE_BIN, extent.tick):
        intake.warn(
            "long_capture",
            f"The packets span {spoken(span)}, too long for bins of {spoken(_FINE_BIN)}. Bins of "
            f"{spoken(width)} hide the bursts that fill a buffer of less than {spoken(5 * width)}: "
            f"send {spoken(most_bins * _FINE_BIN)} or less, or set bin.",
        )
    return width


def _doubt_times(trace: Trace, extent: _Extent, intake: Intake) -> None:
    assert trace.packets is not None
    resolution = extent.resolution / NANOSECONDS
    if resolution > trace.bin_seconds * 1.001 and extent.count > 2 * (extent.seconds / resolution + 1):
        intake.warn(
            "coarse_times",
            f"The time stamps move in steps of {spoken(resolution)}, so narrower bins show bursts that "
            "may not be real: set a wider bin.",
        )
    busy = np.flatnonzero(trace.packets)
    silence = (int(np.diff(busy).max(initial=1)) - 1) * trace.bin_seconds
    share = silence / extent.seconds if silence else 0.0
    detail = (
        f"No packet comes for {spoken(silence)} of the {spoken(extent.seconds)} that the time stamps span"
    )
    stretches = np.unique(busy // max(len(trace) // min(extent.count, 2**20), 1)) if silence > 86400 else busy
    if intake.options.bin is None and silence > 86400 and len(stretches) <= 4:
        raise ambiguous(f"{detail}: remove the stray time stamp, or set bin if the silence is real.", "bin")
    if (share > 0.1 and share * extent.count > 100 and silence > 1) or (share > 0.9 and silence > 60):
        intake.warn(
            "gaps",
            f"{detail}. This gap is counted as idle time, which lowers the mean rate: "
            "if recording had stopped or a time stamp is stray, send one side of it.",
        )
