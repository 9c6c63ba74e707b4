"""Keeps what a process remembers of the database fresh, so that a busy route never waits for it."""

import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import Context

from burstgate.api.admitting import run
from burstgate.errors import BurstgateError
from burstgate.store.stamps import TRUSTED_SECONDS, CachedRead


def renew_early(read: CachedRead, look_up: Callable[..., object], *arguments: object) -> None:
    """Ask again in the background once half of a cached read's life has passed."""
    if not read.renewing and time.monotonic() - read.asked_at > TRUSTED_SECONDS / 2:
        read.renewing = True
        Context().run(lambda: run(_quietly, look_up, *arguments))


def _quietly(look_up: Callable[..., object], *arguments: object) -> None:
    # The cached read then runs out, and the next request meets the failure itself.
    with suppress(BurstgateError):
        look_up(*arguments)
