"""Sends bins to a live link on a thread of its own, so that a slow service never delays a poll."""

import logging
import threading
import time
from collections import deque
from dataclasses import replace

from burstgate.client import Client
from burstgate.errors import BurstgateError, ConflictError
from burstgate.watch.bins import Block
from burstgate.watch.outage import Outage

MOST_WAITING_BINS = 50_000
"""Over eight minutes at 10 ms. They fit in one report, so the link never takes an old part for the latest."""
_RETRY_SECONDS = 1.0
_LAST_WORDS_SECONDS = 5.0
_NEVER_ACCEPTED = (413, 422)

logger = logging.getLogger(__name__)


class BinChangedError(ConflictError):
    """The link's bin is no longer the one in which the traffic is measured."""


def reporting_terms(client: Client, link: str, deadline: float) -> tuple[float, float]:
    """The link's bin, and the seconds between reports. It waits for a service that is down."""
    outage = Outage("The service")
    while True:
        try:
            terms = client.reporting(link)
        except BurstgateError as error:
            if not _passes(error) or time.monotonic() > deadline:
                raise
            outage.failed(error)
            time.sleep(_RETRY_SECONDS)
        else:
            outage.worked()
            return terms.bin_seconds, min(1.0, terms.stale_after_seconds / 4)


def _passes(error: BurstgateError) -> bool:
    status = error.facts.get("http_status", error.status)
    return bool(status >= 500 or status == 429)


class Reporter:
    """While the service is out, bins wait. Past a limit the oldest are given up.

    Until the monotonic clock shows ``patient_until``, ``write`` waits for the service instead.
    """

    def __init__(self, client: Client, link: str, patient_until: float) -> None:
        self._client, self._link, self._patient_until = client, link, patient_until
        self._waiting: deque[Block] = deque()
        self._changed = threading.Condition()
        self._failure: Exception | None = None
        self._closing = self._abandoned = False
        self._written_bins = self.sent_bins = 0
        self._thread = threading.Thread(target=self._run, name="reporter", daemon=True)
        self._thread.start()

    def write(self, block: Block) -> None:
        with self._changed:
            while self._waiting and not self._failure and time.monotonic() < self._patient_until:
                self._changed.wait(_RETRY_SECONDS)
            if self._failure:
                raise self._failure
            self._written_bins += len(block.bytes)
            self._waiting.append(replace(block, bytes=block.bytes.copy(), packets=[]))
            self._tidy()
            self._changed.notify_all()

    def close(self) -> None:
        """Send what waits, if the service takes it soon."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join(_LAST_WORDS_SECONDS)
        self._abandoned = True
        if lost := self._written_bins - self.sent_bins:
            logger.warning("%d bins did not reach the service.", lost)

    def _tidy(self) -> None:
        """Join blocks that follow each other, and keep to the limit."""
        blocks, self._waiting = self._waiting, deque()
        for block in blocks:
            if self._waiting and self._waiting[-1].next == block.first:
                self._waiting[-1].bytes += block.bytes
                self._waiting[-1].dropped_packets += block.dropped_packets
            else:
                self._waiting.append(block)
        excess = sum(len(block.bytes) for block in self._waiting) - MOST_WAITING_BINS
        while excess >= len(self._waiting[0].bytes):
            excess -= len(self._waiting.popleft().bytes)
        if excess > 0:
            oldest = self._waiting[0]
            oldest.first += excess
            del oldest.bytes[:excess]

    def _run(self) -> None:
        try:
            self._send_all()
        except Exception as failure:
            with self._changed:
                self._failure = failure
                self._changed.notify_all()

    def _send_all(self) -> None:
        outage = Outage("The service")
        while not self._abandoned:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closing)
                if not self._waiting:
                    return
                block = self._waiting.popleft()
            try:
                self._send(block)
            except BinChangedError:
                raise
            except BurstgateError as error:
                outage.failed(error)
                if error.status not in _NEVER_ACCEPTED:
                    with self._changed:
                        self._waiting.appendleft(block)
                        self._tidy()
                time.sleep(_RETRY_SECONDS)
            else:
                outage.worked()
                self.sent_bins += len(block.bytes)
            with self._changed:
                self._changed.notify_all()

    def _send(self, block: Block) -> None:
        try:
            self._client.report(
                self._link,
                start=block.start,
                bytes=block.bytes,
                dropped_packets=block.dropped_packets,
                bin_seconds=block.bin_seconds,
            )
        except BurstgateError as error:
            if isinstance(error, ConflictError):
                width = self._client.reporting(self._link).bin_seconds
                if width != block.bin_seconds:
                    raise BinChangedError(f"The link's bin has changed to {width:g} s.") from error
            raise
