"""Work that may have to wait for a link's lock, done off the event loop."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from typing import Any, TypeVar, TypeVarTuple

from burstgate.admission.deciding import Request, Verdict
from burstgate.processes.threads import Threads
from burstgate.runtime.services import Services
from burstgate.store import waits

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")

DECIDER = "decide"
"""The name of the threads that ``run`` uses."""

# Apart from the routes' common pool, so that a renewal never queues behind other callers' arithmetic.
_DECIDERS = Threads(1000, DECIDER)


def run(work: Callable[[*Arguments], Result], *arguments: *Arguments) -> asyncio.Future[Result]:
    """Call a blocking function on a thread of its own, within the request's deadline. Await the result."""
    loop, context, submitted_at = asyncio.get_running_loop(), copy_context(), time.monotonic()
    future: asyncio.Future[Result] = loop.create_future()

    def settle(deliver: Callable[[Any], None], outcome: object) -> None:
        if not future.cancelled():
            deliver(outcome)

    def task() -> None:
        if call := context.get(waits.present_call):
            call.waited_seconds += time.monotonic() - submitted_at
        outcome: tuple[Callable[[Any], None], object]
        try:
            outcome = future.set_result, context.run(work, *arguments)
        except Exception as error:
            outcome = future.set_exception, error
        with suppress(RuntimeError):  # The server has stopped meanwhile.
            loop.call_soon_threadsafe(settle, *outcome)

    _DECIDERS.submit(task)
    return future


async def admit(services: Services, request: Request) -> tuple[Verdict, int]:
    """The verdict on a request that is granted, and the status of its reply. A refusal is raised."""
    verdict = await run(services.flows.admit, request)
    return verdict, 201 if verdict.outcome == "admitted" and not request.dry_run else 200
