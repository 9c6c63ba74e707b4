"""From a request for a job to its plan: names become parameters, and what was left open is chosen."""

import secrets
from typing import Any, TypeVar

from pydantic import BaseModel

from burstgate.experiments.backtest import BacktestOptions
from burstgate.experiments.simulation import SimulationOptions
from burstgate.jobs.work.backtest import BacktestPlan
from burstgate.jobs.work.plan import Mix, ModelCopy, Plan
from burstgate.jobs.work.simulation import SimulationPlan
from burstgate.jobs.work.synthesis import SynthesisPlan
from burstgate.jobs.work.tcp import TcpPlan
from burstgate.models import SynthesisOptions
from burstgate.runtime.services import Services
from burstgate.schemas.admission import DemandBody
from burstgate.schemas.jobs import (
    BacktestRequest,
    JobRequest,
    SimulationRequest,
    SynthesisRequest,
    TcpRequest,
)
from burstgate.schemas.tcp import TcpOptions

Options = TypeVar("Options", bound=BaseModel)

# A chosen seed must pass unchanged through clients that read every number as a double.
_SEED_BITS = 48


def make_plan(request: JobRequest, services: Services) -> tuple[Plan, dict[str, Any]]:
    """The plan, and a request that would give the same plan again."""
    plan: Plan
    match request:
        case SynthesisRequest():
            plan, chosen = _synthesis(request, services)
        case SimulationRequest():
            plan, chosen = _simulation(request, services)
        case BacktestRequest():
            trace = services.traces.find(request.trace)
            options = _options(request, BacktestOptions).for_trace(trace.read_as)
            plan, chosen = BacktestPlan(trace=trace, options=options), {}
        case TcpRequest():
            plan, chosen = _tcp(request, services)
    shown = {"type": request.type} | request.model_dump(mode="json") | chosen | {"seed": plan.seed}
    return plan, {name: value for name, value in shown.items() if value is not None}


def _synthesis(request: SynthesisRequest, services: Services) -> tuple[Plan, dict[str, Any]]:
    model, version = _copy(request.model, request.version, services)
    length = request.bins(model.bin_seconds)
    options = _options(request, SynthesisOptions)
    plan = SynthesisPlan(model=model, length=length, options=options, seed=_seed(request.seed))
    return plan, {"version": version, "length": length, "duration": None}


def _simulation(request: SimulationRequest, services: Services) -> tuple[Plan, dict[str, Any]]:
    options = _options(request, SimulationOptions)
    if request.trace is not None:
        trace = services.traces.find(request.trace)
        return SimulationPlan(trace=trace, options=options.for_trace(trace.read_as)), {}
    flows = request.flows or [DemandBody(model=request.model or "", version=request.version)]
    mix, shown = _mix(flows, services)
    plan = SimulationPlan(flows=mix, options=options, seed=_seed(request.seed))
    return plan, {"flows": shown} if request.flows else {"version": shown[0]["version"]}


def _tcp(request: TcpRequest, services: Services) -> tuple[Plan, dict[str, Any]]:
    common: dict[str, Any] = {"options": _options(request, TcpOptions), "seed": _seed(request.seed)}
    if (beside := request.open_loop) is None:
        return TcpPlan(**common), {}
    if beside.trace is not None:
        return TcpPlan(trace=services.traces.find(beside.trace), overhead=beside.overhead or 0, **common), {}
    flows, overhead = beside.flows or [], beside.overhead
    if beside.link is not None:
        link = services.links.find(beside.link)
        present = sorted(link.traffic.items())
        overhead = link.settings.overhead if overhead is None else overhead
        flows = [
            DemandBody.model_construct(model=ref.model, version=ref.version, count=n) for ref, n in present
        ]
    mix, shown = _mix(flows, services)
    repeated = {"flows": shown, "overhead": overhead or 0} if mix else None
    return TcpPlan(flows=mix, overhead=overhead or 0, **common), {"open_loop": repeated}


def _mix(flows: list[DemandBody], services: Services) -> tuple[Mix, list[dict[str, Any]]]:
    """Copies of the flows' models, and the flows with their versions filled in."""
    mix, shown = [], []
    for flow in flows:
        model, version = _copy(flow.model, flow.version, services)
        mix.append((model, flow.count))
        shown.append(flow.model_dump() | {"version": version})
    return tuple(mix), shown


def _copy(name: str, version: int | None, services: Services) -> tuple[ModelCopy, int]:
    stored = services.models.document(name, version)
    found = stored.version
    copy = ModelCopy(kind=found.kind, bin_seconds=found.bin_seconds, parameters=stored.parameters)
    return copy, found.version


def _options(request: BaseModel, kind: type[Options]) -> Options:
    return kind.model_validate({name: getattr(request, name) for name in kind.model_fields})


def _seed(given: int | None) -> int:
    return secrets.randbits(_SEED_BITS) if given is None else given
