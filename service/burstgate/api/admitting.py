"""A decision, made off the event loop."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from burstgate.admission.deciding import Request, Verdict
from burstgate.runtime.services import Services

# Threads of their own, so that callers who queue for a link's lock leave the common pool to other requests.
_DECIDERS = ThreadPoolExecutor(32, "decide")


async def admit(services: Services, request: Request) -> tuple[Verdict, int]:
    """The verdict on a request that is granted, and the status of its reply. A refusal is raised."""
    verdict = await asyncio.get_running_loop().run_in_executor(_DECIDERS, services.flows.admit, request)
    return verdict, 201 if verdict.outcome == "admitted" and not request.dry_run else 200
