"""Submit, follow, cancel and delete jobs, and download their results."""

import shutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated, Any

from fastapi import APIRouter, Body, Depends, FastAPI, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

from burstgate import errors
from burstgate.api.dependencies import ServicesDep
from burstgate.api.downloads import DOWNLOAD, Format, download
from burstgate.api.paging import Page, PagingDep
from burstgate.api.planning import make_plan
from burstgate.api.problems import problems
from burstgate.api.views import view
from burstgate.experiments.backtest import Backtest
from burstgate.experiments.simulation import Simulation
from burstgate.jobs.choice import server_runner
from burstgate.jobs.job import Job, result_key
from burstgate.jobs.runner import Runner
from burstgate.jobs.work.tcp import arrival_facts
from burstgate.schemas.jobs import EXAMPLES, JobReply, JobRequest, JobType, KeepTraceBody, State
from burstgate.schemas.tcp import TcpSimulation
from burstgate.schemas.traces import TraceReply, View, ViewQuery
from burstgate.store.files import needing_room


@asynccontextmanager
async def _running_jobs(app: FastAPI) -> AsyncIterator[None]:
    services = app.state.services
    runner = server_runner(services.settings)(
        services.settings, services.database, services.files, services.scratch
    )
    runner.start()
    app.state.runner = runner
    try:
        yield
    finally:
        await run_in_threadpool(runner.stop)


async def _runner(request: Request) -> Runner:
    runner: Runner = request.app.state.runner
    return runner


RunnerDep = Annotated[Runner, Depends(_runner)]
router = APIRouter(prefix="/v1/jobs", tags=["jobs"], lifespan=_running_jobs)

_MISSING = problems(errors.NotFoundError)
_UNTIMELY = problems(errors.NotFoundError, errors.ConflictError)
_REFUSED = problems(
    errors.InvalidRequestError,
    errors.LimitExceededError,
    errors.UnsuitableTraceError,
    errors.NotFoundError,
    errors.TooLargeError,
    errors.QueueFullError,
    errors.StorageFullError,
)
_FILES = {kind: shape for kind, shape in DOWNLOAD[200]["content"].items() if kind != "application/json"}
_RESULT: dict[int | str, dict[str, Any]] = {200: DOWNLOAD[200] | {"content": _FILES}}


@router.post("", status_code=202, responses=_REFUSED)
def submit_job(
    request: Annotated[JobRequest, Body(openapi_examples=EXAMPLES)],
    response: Response,
    runner: RunnerDep,
    services: ServicesDep,
) -> JobReply:
    """Queue a job; `Location` says where to poll. Later changes to its models do not affect it."""
    job = runner.records.add(*make_plan(request, services))
    runner.notify(job.id)
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return JobReply.model_validate(job)


@router.get("")
def list_jobs(
    paging: PagingDep,
    runner: RunnerDep,
    state: State | None = None,
    type: JobType | None = None,
) -> Page[JobReply]:
    """Jobs, newest first."""
    found = runner.records.newest(paging.after_number, paging.fetch, state, type)
    return paging.page(found, lambda job: job.number, JobReply.model_validate)


@router.get("/{id}", responses=_MISSING)
def get_job(id: str, runner: RunnerDep) -> JobReply:
    """A job's state and progress."""
    return JobReply.model_validate(runner.records.find(id))


@router.post("/{id}/cancel", responses=_UNTIMELY)
def cancel_job(id: str, runner: RunnerDep) -> JobReply:
    """Stop a job that is queued or running."""
    return JobReply.model_validate(runner.records.cancel(id))


@router.delete("/{id}", status_code=204, responses=_MISSING)
def delete_job(id: str, runner: RunnerDep) -> None:
    """Delete a job and its result, stopping it if need be."""
    runner.records.delete(id)


@router.get(
    "/{id}/result",
    response_model=Simulation | Backtest | TcpSimulation | list[float] | list[list[float]],
    responses=_RESULT | _UNTIMELY,
)
def get_job_result(id: str, runner: RunnerDep, format: Format | None = None) -> Response:
    """A synthetic trace, as `npy` by default; or another job's report, as `json`.

    For a `tcp` job, `npy` and `csv` give the traffic that arrived at the bottleneck.
    """
    job = runner.records.succeeded(id)
    if job.type == "tcp" and format in ("npy", "csv"):
        columns = ["bytes", "packets"] if format == "csv" else ["bytes"]
        return download(runner.records.open(job), format, job.id, columns, _summary(job)["bin_seconds"])
    if job.type != "synthesis":
        if format not in (None, "json"):
            raise errors.InvalidRequestError(f"The result of a {job.type} is JSON: leave format out.")
        return JSONResponse(runner.records.report(job))
    columns = _summary(job)["columns"]
    times = None if "time_seconds" in columns else _summary(job)["bin_seconds"]
    return download(runner.records.open(job), format or "npy", job.id, columns, times)


@router.get("/{id}/view", responses=_UNTIMELY)
def view_job_result(id: str, query: Annotated[ViewQuery, Query()], runner: RunnerDep) -> View:
    """A stretch of a synthetic trace, or of TCP's arrivals, in a bounded number of points."""
    job = runner.records.succeeded(id)
    if (
        job.type not in ("synthesis", "tcp")
        or job.request.get("cumulative")
        or job.request.get("records") == "packet-list"
    ):
        raise errors.ConflictError("Only a result in bytes per bin has a view: get the result instead.")
    return view(runner.records.open(job), _summary(job)["bin_seconds"], query)


@router.post(
    "/{id}/trace",
    status_code=201,
    responses={200: {"model": TraceReply, "description": "An older trace was replaced."}} | _UNTIMELY,
)
def keep_job_trace(
    id: str, body: KeepTraceBody, response: Response, runner: RunnerDep, services: ServicesDep
) -> TraceReply:
    """Store the traffic that arrived at a `tcp` job's bottleneck as a trace, to analyse or fit it."""
    job = runner.records.succeeded(id)
    if job.type != "tcp":
        raise errors.ConflictError(f"A {job.type} has no arriving traffic to store: name a tcp job.")
    with services.scratch.folder() as folder:
        saved = folder / "trace.npy"
        with needing_room(), services.files.open(result_key(job.id)) as source, saved.open("wb") as copy:
            shutil.copyfileobj(source, copy)
        stored, is_new = services.traces.put(
            body.name, arrival_facts(saved, _summary(job)["bin_seconds"]), saved
        )
    response.status_code = 201 if is_new else 200
    return TraceReply.model_validate(stored)


def _summary(job: Job) -> dict[str, Any]:
    assert job.summary is not None
    return job.summary
