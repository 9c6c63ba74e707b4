"""The loop: poll the source, cut its spans into bins, and hand those to the link and to the file."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from burstgate.client import Client
from burstgate.errors import BurstgateError
from burstgate.watch.bins import Binner, Block
from burstgate.watch.outage import Outage
from burstgate.watch.reporter import BinChangedError, Reporter, reporting_terms
from burstgate.watch.sources.choice import SourceChoice
from burstgate.watch.spans import Source, sleep_until_multiple
from burstgate.watch.trace_file import TraceFile

logger = logging.getLogger(__name__)


@dataclass
class Totals:
    """What has been measured so far."""

    bin_seconds: float = 0.0
    bins: int = 0
    seconds: float = 0.0
    bytes: int = 0
    peak_bps: float = 0.0
    dropped_packets: int = 0
    reported_bins: int = 0

    def write(self, block: Block) -> None:
        self.bin_seconds = block.bin_seconds
        self.bins += len(block.bytes)
        self.seconds = round(self.seconds + len(block.bytes) * block.bin_seconds, 6)
        self.bytes += sum(block.bytes)
        self.peak_bps = max(self.peak_bps, 8 * max(block.bytes, default=0) / block.bin_seconds)
        self.dropped_packets += block.dropped_packets


class Watcher:
    """Feeds a link, given as a client and a name, or a trace file, or both."""

    def __init__(self, choice: SourceChoice, link: tuple[Client, str] | None, output: Path | None) -> None:
        self._choice, self._link, self._output = choice, link, output
        self.totals = Totals()

    def run(self, seconds: float = math.inf) -> None:
        """Watch for so long, or until the source ends. An interruption loses nothing that was measured."""
        deadline = time.monotonic() + seconds
        while True:
            try:
                return self._run_with_one_bin(deadline)
            except BinChangedError as change:
                if self._output or self._choice.file:
                    raise BinChangedError(f"{change.detail} Start again to measure in that bin.") from None
                logger.warning(change.detail)

    def _run_with_one_bin(self, deadline: float) -> None:
        width, interval = reporting_terms(*self._link, deadline) if self._link else (None, 1.0)
        with ExitStack() as stack:
            source = stack.enter_context(closing(self._choice.open(width)))
            writers = [self.totals.write]
            if self._output:
                file = stack.enter_context(closing(TraceFile(self._output, source.counts_packets)))
                writers.append(file.write)
            if self._link:
                # A file loses nothing by standing still while the service is slow.
                reporter = Reporter(*self._link, patient_until=deadline if self._choice.file else 0)
                stack.callback(self._finish, reporter)
                writers.append(reporter.write)
            logger.info("Watching in bins of %g s.", source.bin_seconds)
            _pump(source, writers, interval / (self._choice.speed or 1), deadline)

    def _finish(self, reporter: Reporter) -> None:
        reporter.close()
        self.totals.reported_bins += reporter.sent_bins


def _pump(
    source: Source, writers: Sequence[Callable[[Block], None]], interval: float, deadline: float
) -> None:
    binner, outage = Binner(source.bin_seconds), Outage("The source")

    def hand_over() -> None:
        for block in binner.take():
            for write in writers:
                write(block)

    due = time.monotonic() + interval
    try:
        while time.monotonic() < deadline:
            sleep_until_multiple(source.poll_seconds)
            try:
                spans = source.poll()
            except BurstgateError as error:
                outage.failed(error)
                spans = []
            else:
                outage.worked()
            if spans is None:
                return
            for span in spans:
                binner.add(span)
            if (now := time.monotonic()) + source.poll_seconds / 2 >= due:
                hand_over()
                due = now + interval
    finally:
        hand_over()
