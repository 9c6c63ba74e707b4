"""The hour that a local clock shows twice when summer time ends."""

import datetime
from dataclasses import dataclass

import numpy as np

from burstgate.numeric.arrays import Ints
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.times import NANOSECONDS

_HOUR = 3600 * NANOSECONDS
_SUNDAY, _HOURS, _MONTHS = 6, (1, 2, 3), (3, 4, 9, 10, 11)


@dataclass
class LocalClock:
    """Follows a table's dates from batch to batch. Sorting the two passes of that hour would mix them."""

    intake: Intake
    _latest: int | None = None
    _repeated: tuple[int, ...] = ()

    def steady(self, times: Ints) -> Ints:
        """The times as a clock would show them that is never set back."""
        before = np.concatenate([times[:1] if self._latest is None else [self._latest], times[:-1]])
        self._latest = int(times[-1])
        falls = np.flatnonzero(times < before)
        steady = times + _HOUR * len(self._repeated) if self._repeated else times
        # Rows that are shuffled or newest first fall all the time.
        if len(falls) > 1 + len(times) // 10:
            return steady
        is_set_back = (before[falls] - times[falls] >= _HOUR // 2) & (
            before[falls] // _HOUR == times[falls] // _HOUR
        )
        for row in falls[is_set_back]:
            hour = int(times[row]) // _HOUR
            start = datetime.datetime.fromtimestamp(0, datetime.UTC) + datetime.timedelta(hours=hour)
            is_change = start.weekday() == _SUNDAY and start.hour in _HOURS and start.month in _MONTHS
            if is_change and hour not in self._repeated:
                self._repeated += (hour,)
                steady = np.concatenate([steady[:row], steady[row:] + _HOUR])
                self.intake.warn(
                    "repeated_hour",
                    f"The time stamps repeat 1 hour from {start:%Y-%m-%d %H:%M}, as at the end of summer "
                    "time: its two passes are read one after the other.",
                )
        return steady
