"""Reports of a live link's traffic, and its history."""

from fastapi import APIRouter

from burstgate.api import admitting
from burstgate.api.dependencies import ServicesDep
from burstgate.api.problems import problems
from burstgate.errors import ConflictError, LimitExceededError, NotFoundError
from burstgate.schemas.base import Name
from burstgate.schemas.live import History, Receipt, Report, ReportingTerms

router = APIRouter(
    prefix="/v1/links/{link}", tags=["links"], responses=problems(NotFoundError, ConflictError)
)


@router.post("/measurements", responses=problems(LimitExceededError))
async def report_traffic(link: Name, body: Report, services: ServicesDep) -> Receipt:
    """Report all of a live link's traffic, admitted or not. It counts from the next decision."""
    return await admitting.run(services.reports.add, link, body)


@router.get("/measurements")
def get_reporting_terms(link: Name, services: ServicesDep) -> ReportingTerms:
    """The bin that reports must have, and how often they must come. A probe's key may ask this."""
    return services.reports.terms(link)


@router.get("/history")
def get_history(link: Name, services: ServicesDep) -> History:
    """A live link's recent past, for charts."""
    return services.reports.history(link)
