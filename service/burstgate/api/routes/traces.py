"""Store, list, download, analyse and delete traces."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from burstgate import errors
from burstgate.api.dependencies import ServicesDep, TracesDep
from burstgate.api.downloads import DOWNLOAD, Format, download
from burstgate.api.paging import Page, PagingDep
from burstgate.api.problems import problems
from burstgate.api.uploads import READING_ERRORS, file_body, uploaded
from burstgate.api.views import view
from burstgate.catalog import work
from burstgate.schemas.base import Name
from burstgate.schemas.traces import TraceReply, View, ViewQuery
from burstgate.traffic.analysis import Analysis, AnalysisOptions
from burstgate.traffic.readers import ReadOptions

router = APIRouter(prefix="/v1/traces", tags=["traces"])

_MISSING = problems(errors.NotFoundError)


@router.put(
    "/{name}",
    status_code=201,
    openapi_extra=file_body(required=True),
    responses={200: {"model": TraceReply, "description": "An older trace was replaced."}}
    | problems(*READING_ERRORS),
)
async def put_trace(
    name: Name,
    options: Annotated[ReadOptions, Query()],
    request: Request,
    response: Response,
    services: ServicesDep,
) -> TraceReply:
    """Read the file in the body, and store it as bytes per bin."""
    async with uploaded(request, services, options) as file:
        saved = file.path.with_name("trace.npy")
        facts = await services.pool.run(work.convert, file, saved)
        stored, is_new = await run_in_threadpool(services.traces.put, name, facts, saved)
    response.status_code = 201 if is_new else 200
    return TraceReply.model_validate(stored)


@router.get("")
def list_traces(paging: PagingDep, traces: TracesDep) -> Page[TraceReply]:
    """The stored traces, by name."""
    found = traces.by_name(paging.after, paging.fetch)
    return paging.page(found, lambda each: each.name, TraceReply.model_validate)


@router.get("/{name}", responses=_MISSING)
def get_trace(name: Name, traces: TracesDep) -> TraceReply:
    """A trace's totals, and how its file was understood."""
    return TraceReply.model_validate(traces.find(name))


@router.delete("/{name}", status_code=204, responses=_MISSING)
def delete_trace(name: Name, traces: TracesDep) -> None:
    """Delete a trace. Models fitted to it stay."""
    traces.delete(name)


@router.get("/{name}/data", response_class=StreamingResponse, responses=DOWNLOAD | _MISSING)
def get_trace_data(name: Name, traces: TracesDep, format: Format = "npy") -> StreamingResponse:
    """The bytes in each bin. `csv` also has each bin's time, and its packets where they are known."""
    stored = traces.find(name)
    columns = ["bytes", "packets"] if format == "csv" and stored.packets is not None else ["bytes"]
    return download(traces.open(stored), format, name, columns, stored.bin_seconds)


@router.get("/{name}/view", responses=_MISSING)
def view_trace(name: Name, query: Annotated[ViewQuery, Query()], traces: TracesDep) -> View:
    """A stretch of the trace in a bounded number of points, with their histogram."""
    stored = traces.find(name)
    return view(traces.open(stored), stored.bin_seconds, query)


@router.get("/{name}/analysis", responses=_MISSING | problems(errors.QueueFullError))
async def analyze_trace(
    name: Name, options: Annotated[AnalysisOptions, Query()], services: ServicesDep
) -> Analysis:
    """Moments, estimates of the Hurst parameter, and the diagrams that show scaling."""
    stored = await run_in_threadpool(services.traces.find, name)
    source = work.FromStorage(stored, services.settings.storage)
    return await services.pool.run(work.analysis, source, options)
