"""A clock that steps back, or joined recordings. Believed, it lays two stretches over each other."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from burstgate.numeric.arrays import Ints
from burstgate.traffic.readers.intake import Intake, counted, spoken
from burstgate.traffic.readers.times import LATEST_SECOND, NANOSECONDS

# Packets from the queues of one card are out of order by far less, and NTP steps a clock by 128 ms or more.
_LEAST_FALL = NANOSECONDS // 20
_MOST_FALLS, _MOST_STEPS = 1000, 20
_FIRST_EPOCH, _DAY = 10**8 * NANOSECONDS, 86400 * NANOSECONDS


class Fall(NamedTuple):
    """The row, from 0, whose time is ``length`` nanoseconds before that of the row above."""

    row: int
    length: int


@dataclass
class Falls:
    """Notes where the times fall, as batches go by."""

    found: list[Fall] = field(default_factory=list)
    rows: int = 0
    _latest: int = -(2**62)

    def watch(self, times: Ints) -> None:
        if len(self.found) <= _MOST_FALLS:
            if self._latest - int(times[0]) >= _LEAST_FALL:
                self.found.append(Fall(self.rows, self._latest - int(times[0])))
            at = np.flatnonzero(times[1:] < times[:-1])
            lengths = times[at] - times[at + 1]
            large = np.flatnonzero(lengths >= _LEAST_FALL)[: _MOST_FALLS + 1]
            self.found += [Fall(self.rows + int(at[each]) + 1, int(lengths[each])) for each in large]
        self.rows, self._latest = self.rows + len(times), int(times[-1])

    @property
    def are_few(self) -> bool:
        """Rows that are shuffled or newest first fall all the time."""
        return 0 < len(self.found) <= min(_MOST_FALLS, max(1, self.rows // 12))


def steps_back(
    falls: Falls, sample: Ints, stride: int, least: int, are_concurrent: Callable[[int], bool], intake: Intake
) -> list[Fall]:
    """The falls to undo, each with how far to move the rows from there on.

    ``sample`` has every ``stride``-th time. A step must hold for ``least`` of those on either side, which
    a stray time stamp does not. ``are_concurrent`` tells whether so many stretches have different sources.
    """
    edges = [-(-fall.row // stride) for fall in falls.found]
    steps, overlaid = [], 0
    for fall, (start, end) in zip(falls.found, pairwise([*edges, len(sample)]), strict=True):
        if start < least or end - start < least or sample[start + least - 1] > sample[start - least]:
            continue
        earlier, low, high = sample[:start], sample[start], sample[end - 1]
        # A clock that comes back from a leap ahead was wrong only during the leap.
        if fall.length > _DAY and np.diff(earlier).max() > fall.length * 0.8:
            continue
        shared = int(np.count_nonzero((earlier >= low) & (earlier <= high)))
        # Files that were only put together in the wrong order share no time, and leave no long silence.
        if shared >= least or earlier.min() - high > int(np.ptp(earlier)) + int(high - low):
            steps.append(fall)
            overlaid += shared
    if (
        len(steps) * 2 < len(falls.found)
        or sum(step.length for step in steps) > LATEST_SECOND * NANOSECONDS // 2
    ):
        return []
    is_absolute = sample[0] > _FIRST_EPOCH
    found = (
        f"The clock steps back {counted(len(steps), 'time')}, "
        f"first by {spoken(steps[0].length / NANOSECONDS)} at row or packet {steps[0].row + 1}."
    )
    if not intake.options.times:
        if (len(steps) > _MOST_STEPS and is_absolute) or are_concurrent(len(steps) + 1):
            intake.warn(
                "clock_steps_back",
                f"{found} The stretches overlap and are added, as traffic of the same time: "
                "set times=joined if they were recorded one after the other.",
            )
            return []
        starts_anew = not is_absolute and all(sample[at] == sample[0] for at in edges if at < len(sample))
        intake.warn(
            "clock_steps_back",
            f"{found} The stretches are read one after the other: set times=stamps to add them, "
            "if they were recorded at the same time.",
            "unreliable" if overlaid * 3 > len(sample) and not starts_anew else None,
        )
    pace = max(int(np.median(np.diff(sample))) // stride, 0)
    return [Fall(step.row, step.length + pace) for step in steps]


def moved(times: Ints, first_row: int, steps: list[Fall]) -> Ints:
    """These times, which start at ``first_row``, with the steps undone."""
    if not steps:
        return times
    shifts = np.cumsum([0, *(step.length for step in steps)])
    rows = np.arange(first_row, first_row + len(times))
    return np.asarray(times + shifts[np.searchsorted([step.row for step in steps], rows, side="right")])
