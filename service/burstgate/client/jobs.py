"""Calls about jobs: submit, wait, and fetch the result."""

from __future__ import annotations

import io
import time
from collections.abc import AsyncIterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from burstgate import schemas
from burstgate.client.errors import JobFailedError, WaitTimeoutError, error_by_code
from burstgate.client.files import File, Progress
from burstgate.client.session import Quantity, Session, route
from burstgate.client.styles import listing, operation
from burstgate.client.traces import Format
from burstgate.client.wire import Call

if TYPE_CHECKING:
    from burstgate.numeric.arrays import Floats

Job: TypeAlias = "schemas.jobs.JobReply | str"
"""A job, or its id."""

_FIRST_POLL_SECONDS = 0.02
_LONGEST_POLL_SECONDS = 0.5


class Jobs(Session):
    @operation
    async def synthesize(
        self,
        /,
        model: str,
        *,
        length: int | None = None,
        duration: Quantity | None = None,
        seed: int | None = None,
        **options: Any,
    ) -> schemas.jobs.JobReply:
        """Queue the drawing of a synthetic trace, of ``length`` bins or of a ``duration``."""
        return await self._submit(
            "synthesis", model=model, length=length, duration=duration, seed=seed, **options
        )

    @operation
    async def simulate(self, /, **options: Any) -> schemas.jobs.JobReply:
        """Queue the playing of a stored ``trace``, a ``model`` or a mix of ``flows`` through a queue."""
        return await self._submit("simulation", **options)

    @operation
    async def backtest(self, /, trace: str, **options: Any) -> schemas.jobs.JobReply:
        """Queue a comparison of several kinds' answers with the replay of a stored trace."""
        return await self._submit("backtest", trace=trace, **options)

    @operation
    async def simulate_tcp(
        self, /, *, capacity: Quantity, buffer: Quantity, senders: Sequence[Mapping[str, Any]], **options: Any
    ) -> schemas.jobs.JobReply:
        """Queue a simulation of TCP at a bottleneck. ``senders`` are groups: ``{count, rtt, algorithm}``."""
        return await self._submit("tcp", capacity=capacity, buffer=buffer, senders=senders, **options)

    @operation
    async def job(self, job: Job) -> schemas.jobs.JobReply:
        """A job's state and progress."""
        return await self._ask(schemas.jobs.JobReply, Call("GET", _path(job)))

    @listing
    def jobs(
        self, *, state: schemas.jobs.State | None = None, type: str | None = None
    ) -> AsyncIterator[schemas.jobs.JobReply]:
        """Jobs, newest first."""
        return self._each(schemas.jobs.JobReply, route("jobs"), state=state, type=type)

    @operation
    async def wait(
        self, job: Job, *, timeout: float | None = None, progress: Progress | None = None
    ) -> schemas.jobs.JobReply:
        """The job, once it has succeeded. Raises ``JobFailedError`` or ``WaitTimeoutError``."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        pause = _FIRST_POLL_SECONDS
        while True:
            found = await self._ask(schemas.jobs.JobReply, Call("GET", _path(job)))
            if progress:
                progress(found.progress)
            if found.state not in ("queued", "running"):
                return _succeeded(found)
            if (left := deadline - time.monotonic()) <= 0:
                raise WaitTimeoutError(
                    f"Job {found.id} is still {found.state} after {timeout:g} s: wait on, or cancel it.",
                    id=found.id,
                )
            await self._wire.sleep(min(pause, left))
            pause = min(pause * 1.3, _LONGEST_POLL_SECONDS)

    @operation
    async def download_result(
        self, job: Job, target: File, *, format: Format | None = None, progress: Progress | None = None
    ) -> None:
        """Write a job's result to a file. A path is written whole or not at all."""
        await self._download(_path(job, "/result"), format, target, progress)

    @operation
    async def synthesis_result(self, job: Job) -> Floats:
        """A synthetic trace as bytes per bin, in memory."""
        import numpy as np

        await self._download(_path(job, "/result"), "npy", content := io.BytesIO(), None)
        content.seek(0)
        amounts: Floats = np.load(content)
        return amounts

    @operation
    async def view_result(self, /, job: Job, **options: int | None) -> schemas.traces.View:
        """A stretch of a synthetic trace, from ``start``, in at most so many ``points``."""
        return await self._ask(schemas.traces.View, Call("GET", _path(job, "/view"), options))

    @operation
    async def simulation_result(self, job: Job) -> schemas.simulation.Simulation:
        """The report of a simulation."""
        return await self._ask(schemas.simulation.Simulation, Call("GET", _path(job, "/result")))

    @operation
    async def backtest_result(self, job: Job) -> schemas.backtest.Backtest:
        """The report of a backtest."""
        return await self._ask(schemas.backtest.Backtest, Call("GET", _path(job, "/result")))

    @operation
    async def tcp_result(self, job: Job) -> schemas.tcp.TcpSimulation:
        """The report of a simulation of TCP."""
        return await self._ask(schemas.tcp.TcpSimulation, Call("GET", _path(job, "/result")))

    @operation
    async def keep_trace(self, job: Job, name: str) -> schemas.traces.TraceReply:
        """Store the traffic that arrived in a simulation of TCP as a trace."""
        return await self._ask(
            schemas.traces.TraceReply, Call("POST", _path(job, "/trace"), body={"name": name}, slow=True)
        )

    @operation
    async def cancel_job(self, job: Job) -> schemas.jobs.JobReply:
        """Stop a job that is queued or running."""
        return await self._ask(schemas.jobs.JobReply, Call("POST", _path(job, "/cancel"), repeatable=False))

    @operation
    async def delete_job(self, job: Job) -> None:
        """Delete a job and its result, stopping it if need be."""
        await self._send(Call("DELETE", _path(job)))

    async def _submit(self, job_type: str, /, **fields: Any) -> schemas.jobs.JobReply:
        call = Call("POST", route("jobs"), body=fields | {"type": job_type}, repeatable=False)
        return await self._ask(schemas.jobs.JobReply, call)


def _path(job: Job, rest: str = "") -> str:
    return route("jobs/{}", job if isinstance(job, str) else job.id) + rest


def _succeeded(job: schemas.jobs.JobReply) -> schemas.jobs.JobReply:
    if job.state == "succeeded":
        return job
    cause = error_by_code(job.error.code, job.error.detail, {}) if job.error else None
    ending = f"failed. {cause.detail}" if cause else f"was {job.state}."
    raise JobFailedError(f"Job {job.id} {ending}", job=job.model_dump(mode="json")) from cause
