"""What a source gives: stretches of time, each with the traffic that arrived in it."""

import logging
import math
import time
from collections.abc import Iterable
from typing import NamedTuple, Protocol

from burstgate.errors import InvalidRequestError

COARSE_BIN_SECONDS = 1.0
"""From this width on, nobody takes the evenness of bins for a lack of bursts."""

logger = logging.getLogger(__name__)


class Span(NamedTuple):
    """The traffic that arrived between two Unix times, dropped traffic included."""

    start: float
    end: float
    bytes: float
    packets: float = 0.0
    dropped_packets: float = 0.0


class Source(Protocol):
    """Making one raises an error if it cannot be read. Later failures are outages."""

    @property
    def bin_seconds(self) -> float:
        """The bin that was asked for, or else one that suits the source."""

    @property
    def poll_seconds(self) -> float: ...

    @property
    def counts_packets(self) -> bool: ...

    def poll(self) -> Iterable[Span] | None:
        """What is newly known, in order; None at the source's end. An outage raises ``BurstgateError``."""

    def close(self) -> None: ...


class Clock:
    """Unix time that runs evenly, since a step of the system's clock would look like a burst or a lull."""

    def __init__(self) -> None:
        self._offset = time.time() - time.monotonic()

    def now(self) -> float:
        return time.monotonic() + self._offset

    def follow_step(self) -> bool:
        """Follow the system's clock if it was set or the host slept, and say whether that was so."""
        offset = time.time() - time.monotonic()
        if stepped := abs(offset - self._offset) > 2:
            self._offset = offset
        return stepped


def sleep_until_multiple(seconds: float) -> None:
    """Sleep until the clock next shows a multiple of ``seconds``, so that polls fall on the edges of bins."""
    time.sleep(seconds - math.fmod(time.time(), seconds))


def check_resolution(subject: str, step_seconds: float, bin_seconds: float) -> None:
    """Object to bins finer than the source's steps: they would be even, and the link would seem calm."""
    if step_seconds <= 1.5 * bin_seconds:
        return
    detail = (
        f"{subject} only every {step_seconds:.3g} s, so bins of {bin_seconds:g} s would hide bursts: "
        f"use a bin of {step_seconds:.3g} s or more."
    )
    if bin_seconds < COARSE_BIN_SECONDS:
        raise InvalidRequestError(detail)
    logger.warning(detail)
