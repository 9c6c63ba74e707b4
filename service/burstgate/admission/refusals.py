"""A refusal that explains itself."""

from contextlib import suppress

from burstgate.admission.calculator import Calculator
from burstgate.admission.deciding import Hop, Request, Verdict, keepable
from burstgate.errors import AdmissionDeniedError, NotFoundError


def explain(
    request: Request | None, verdict: Verdict, calculator: Calculator, now: float
) -> AdmissionDeniedError:
    """The error for a refused request. It names the first link that refused. Call it with no lock held."""
    refusing = [hop for hop in verdict.hops if hop.outcome == "refused"]
    flow, link = refusing[0].flow, refusing[0].link
    status, target = link.status, link.settings.aim
    own = request and keepable(request, {hop.link.name: hop.held for hop in verdict.hops if hop.held})
    would_fit = max(min(_would_fit(hop, calculator, now) for hop in refusing), own.count if own else 0)
    if any(warning.code == "link_saturated" for warning in status.warnings):
        cause = "it is saturated or dropping packets"
    elif status.critical_time_scale_seconds is None:
        cause = f"its mean load would be {status.utilization:.1%} of its capacity"
    else:
        cause = (
            f"{target.subject} would be {status.probability:.3g}, above the target {target.limit:g}, "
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
        target=target.limit,
        measure=target.measure,
        utilization=status.utilization,
        critical_time_scale_seconds=status.critical_time_scale_seconds,
        headroom=would_fit,
        warnings=status.warnings,
    )


def _would_fit(hop: Hop, calculator: Calculator, now: float) -> int:
    """The largest count that this link would have granted."""
    flow, held = hop.flow, hop.held
    granted = held.count if held is not None and held.ref == flow.ref else 0
    if flow.count > granted + 1:
        with suppress(NotFoundError):  # A model was deleted since the decision.
            return min(
                max(calculator.headroom(hop.link.without_flow(flow), flow.ref, now), granted), flow.count - 1
            )
    return granted
