"""Fit, store, list and delete models."""

import math
from functools import partial
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Body, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from burstgate import errors
from burstgate.api import documents
from burstgate.api.dependencies import ModelsDep, ServicesDep
from burstgate.api.paging import Page, PagingDep
from burstgate.api.problems import problems
from burstgate.api.uploads import READING_ERRORS, file_body, has_body, uploaded
from burstgate.catalog import work
from burstgate.catalog.versions import ModelDocument
from burstgate.models import profiles
from burstgate.runtime.services import Services
from burstgate.schemas.base import Name
from burstgate.schemas.models import FitQuery, ModelOrProfile, ModelReply, ModelSummary, VersionQuery
from burstgate.schemas.profiles import ProfileBody

router = APIRouter(prefix="/v1/models", tags=["models"])

_MISSING = problems(errors.NotFoundError)


@router.post(
    "/{name}/fit",
    status_code=201,
    openapi_extra=file_body(required=False),
    responses=problems(*READING_ERRORS, errors.UnsuitableTraceError, errors.NotFoundError),
)
async def fit_model(
    name: Name,
    query: Annotated[FitQuery, Query()],
    request: Request,
    response: Response,
    services: ServicesDep,
) -> ModelReply:
    """Fit the file in the body, or the stored trace named by `trace`, and store it as a new version."""
    if request.query_params.get("detail") == "":  # FastAPI drops it, which would give a model without bursts.
        raise errors.InvalidRequestError("The option detail is empty: name a stored trace, or leave it out.")
    await run_in_threadpool(documents.check_fit, query.kind, query.fitting, query.detail is not None)
    detail = None
    if query.detail is not None:
        found = await run_in_threadpool(services.traces.find, query.detail)
        detail = work.FromStorage(found, services.settings.storage)
    if query.trace is None:
        async with uploaded(request, services, query.reading) as file:
            fit = await services.pool.run(work.fit, file, query.kind, query.fitting, detail)
    else:
        stored = await _stored_trace(query.trace, query, request, services)
        fit = await services.pool.run(work.fit, stored, query.kind, query.fitting, detail)
    model = await run_in_threadpool(fit.build)
    put = partial(services.models.put, name, model, fit.warnings, fit.source, fit.detail)
    return _created(await run_in_threadpool(put), response)


@router.put(
    "/{name}",
    status_code=201,
    responses=problems(errors.InvalidRequestError, errors.InvalidModelError, errors.StorageFullError),
)
def put_model(
    name: Name, body: Annotated[ModelOrProfile, Body()], response: Response, models: ModelsDep
) -> ModelReply:
    """Store a model from its parameters or from a profile, as a new version."""
    if isinstance(body, ProfileBody):
        profile = profiles.find(body.profile)
        return _created(models.put(name, profile.build(body.options), profile.warnings), response)
    traces = body.model_dump(mode="json", include={"source", "detail"})
    return _created(models.put(name, documents.build(body), body.warnings, **traces), response)


@router.get("")
def list_models(paging: PagingDep, models: ModelsDep) -> Page[ModelSummary]:
    """The latest version of each model, by name."""
    found = models.latest_of_each(paging.after, paging.fetch)
    return paging.page(found, lambda each: each.name, ModelSummary.model_validate)


@router.get("/{name}", responses=_MISSING)
def get_model(name: Name, query: Annotated[VersionQuery, Query()], models: ModelsDep) -> ModelReply:
    """A model with its parameters."""
    return documents.show(models.document(name, query.version))


@router.get("/{name}/versions", responses=_MISSING)
def list_versions(name: Name, paging: PagingDep, models: ModelsDep) -> Page[ModelSummary]:
    """A model's versions, newest first."""
    found = models.history(name, paging.after_number, paging.fetch)
    return paging.page(found, lambda each: each.version, ModelSummary.model_validate)


@router.delete("/{name}", status_code=204, responses=problems(errors.NotFoundError, errors.InUseError))
def delete_model(name: Name, query: Annotated[VersionQuery, Query()], models: ModelsDep) -> None:
    """Delete a model with all its versions, or only the one named by `version`."""
    models.delete(name, query.version)


async def _stored_trace(name: str, query: FitQuery, request: Request, services: Services) -> work.FromStorage:
    if await has_body(request):
        raise errors.InvalidRequestError("The request has a file and names a stored trace: keep one.")
    stored = await run_in_threadpool(services.traces.find, name)
    given = query.reading.model_dump(exclude_none=True)
    if math.isclose(given.get("bin", 0), stored.bin_seconds):
        del given["bin"]
    if given:
        raise errors.InvalidRequestError(
            f"The option {next(iter(given))} says how to read a file, and the trace {name!r} has been read, "
            f"into bins of {stored.bin_seconds:g} s: leave the option out, or store the trace again with it."
        )
    return work.FromStorage(stored, services.settings.storage)


def _created(stored: ModelDocument, response: Response) -> ModelReply:
    name, version = quote(stored.version.name, safe=""), stored.version.version
    response.headers["Location"] = f"{router.prefix}/{name}?version={version}"
    return documents.show(stored)
