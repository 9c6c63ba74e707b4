"""Tells of an outage when it begins and when it ends, and not at every attempt."""

import logging
import time

from burstgate.errors import BurstgateError

logger = logging.getLogger(__name__)


class Outage:
    def __init__(self, subject: str) -> None:
        self._subject = subject
        self._code: str | None = None
        self._began = 0.0

    def failed(self, error: BurstgateError) -> None:
        if self._code is None:
            self._began = time.monotonic()
        if error.code != self._code:
            logger.warning("%s Trying again.", error.detail)
        self._code = error.code

    def worked(self) -> None:
        if self._code is not None:
            logger.warning("%s is back after %.0f s.", self._subject, time.monotonic() - self._began)
        self._code = None
