"""A refusal that explains itself."""

from contextlib import suppress

from burstgate.admission.calculator import Calculator
from burstgate.admission.deciding import Hop, Request, Verdict, keepable, without
from burstgate.errors import AdmissionDeniedError, NotFoundError


def explain(request: Request, verdict: Verdict, calculator: Calculator) -> AdmissionDeniedError:
    """The error for a refused request. It names the first link that refused. Call it with no lock held."""
    refusing = [hop for hop in verdict.hops if hop.outcome == "refused"]
    flow, link = refusing[0].flow, refusing[0].link
    status, promise = link.status, link.promise
    own = keepable(request, {hop.link.name: hop.held for hop in verdict.hops if hop.held})
    would_fit = max(min(_would_fit(hop, calculator) for hop in refusing), own.count if own else 0)
    if status.critical_time_scale_seconds is None:
        cause = f"its mean load would be {status.utilization:.1%} of its capacity"
    else:
        cause = (
            f"P(Q > buffer) would be {status.probability:.3g}, above the target {promise.target:g}, "
            f"with bursts of about {status.critical_time_scale_seconds:.3g} s the likeliest to overflow"
        )
    remedy = f"Ask for {would_fit} or fewer" if would_fit else "None would fit: wait for a flow to end"
    kept = " The flow keeps what it had." if any(hop.held for hop in verdict.hops) else ""
    return AdmissionDeniedError(
        f"The link {link.name!r} cannot take {flow.count} of {flow.ref.model!r}: {cause}. "
        f"{remedy}, or raise the capacity.{kept}",
        admit=False,
        link=link.name,
        refused_by=[hop.link.name for hop in refusing],
        model=flow.ref.model,
        version=flow.ref.version,
        count=flow.count,
        probability=status.probability,
        target=promise.target,
        utilization=status.utilization,
        critical_time_scale_seconds=status.critical_time_scale_seconds,
        headroom=would_fit,
        warnings=status.warnings,
    )


def _would_fit(hop: Hop, calculator: Calculator) -> int:
    """The largest count that this link would have granted."""
    flow, held = hop.flow, hop.held
    granted = held.count if held is not None and held.ref == flow.ref else 0
    if flow.count > granted + 1:
        with suppress(NotFoundError):  # A model was deleted since the decision.
            return min(max(calculator.headroom(without(hop.link, flow), flow.ref), granted), flow.count - 1)
    return granted
