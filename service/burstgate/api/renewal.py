"""Keeps what a process remembers of the database fresh, so that a busy route never waits for it."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress

from burstgate.errors import BurstgateError
from burstgate.store.stamps import TRUSTED_SECONDS, CachedRead


def renew_early(sight: CachedRead, look_up: Callable[..., object], *arguments: object) -> None:
    """Ask again in the background once half of a sight's life has passed."""
    if not sight.renewing and time.monotonic() - sight.asked_at > TRUSTED_SECONDS / 2:
        sight.renewing = True
        asyncio.get_running_loop().run_in_executor(None, _quietly, look_up, *arguments)


def _quietly(look_up: Callable[..., object], *arguments: object) -> None:
    # The sight then runs out, and the next request meets the failure itself.
    with suppress(BurstgateError):
        look_up(*arguments)
