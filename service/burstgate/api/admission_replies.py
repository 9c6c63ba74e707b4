"""From the bodies of requests about links and flows to admission's records, and from those to replies."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from burstgate.admission.deciding import Verdict
from burstgate.admission.reading import LinkView
from burstgate.admission.records import Demand, Flow, Link, ModelVersionRef
from burstgate.schemas.admission import DemandBody, ModelCount
from burstgate.schemas.flows import FlowGrant, FlowReply, HopReply, PathGrant, PathReply
from burstgate.schemas.links import LinkReply
from burstgate.warnings import BurstgateWarning

_OVERCOMMITTED = BurstgateWarning(
    "overcommitted",
    "The link misses its target with the traffic it has: release flows, or raise its capacity.",
)
_OUTDATED = BurstgateWarning(
    "figures_outdated",
    "These figures are from before the link last changed: a renewal does not wait for new ones.",
)


def demand_of(body: DemandBody) -> Demand:
    return Demand(body.model, body.version, body.count)


def model_counts(counts: Counter[ModelVersionRef]) -> list[ModelCount]:
    listed = [ModelCount(model=ref.model, version=ref.version, count=count) for ref, count in counts.items()]
    return sorted(listed, key=lambda each: (each.model, each.version))


def link_reply(view: LinkView) -> LinkReply:
    link, settings = view.link, view.link.settings
    return LinkReply(
        **_figures(link),
        **settings.model_dump(include={"method", "background"}),
        name=link.name,
        capacity_bps=settings.capacity,
        buffer_bytes=settings.buffer_bytes,
        buffer_seconds=settings.buffer.seconds or None,
        overhead_bytes=settings.overhead,
        background_version=link.background.version if link.background else None,
        live=view.live,
        models=model_counts(link.counts),
        admitted=link.admitted,
        refused=link.refused,
        created_at=link.created_at,
    )


def flow_reply(flow: Flow) -> FlowReply:
    return FlowReply(**_reservation(flow), link=flow.link, on_path=flow.hop is not None)


def path_reply(hops: Sequence[Flow]) -> PathReply:
    return PathReply(**_reservation(hops[0]), links=[flow.link for flow in hops])


def flow_grant(verdict: Verdict, dry_run: bool) -> FlowGrant:
    flow, link = verdict.hops[0].flow, verdict.hops[0].link
    return FlowGrant(
        **_reservation(flow), **_figures(link), link=link.name, outcome=verdict.outcome, dry_run=dry_run
    )


def path_grant(verdict: Verdict, dry_run: bool) -> PathGrant:
    return PathGrant(
        **_reservation(verdict.hops[0].flow),
        links=[hop.link.name for hop in verdict.hops],
        hops=[HopReply(**_figures(hop.link), link=hop.link.name) for hop in verdict.hops],
        outcome=verdict.outcome,
        dry_run=dry_run,
    )


def _figures(link: Link) -> dict[str, Any]:
    """The fields that say how a link fares."""
    status = link.status
    warnings = (
        [_OVERCOMMITTED] * link.overcommitted
        + [*status.warnings]
        + [_OUTDATED] * (link.status_is != "current")
    )
    return {
        "probability": status.probability,
        "target": link.settings.target,
        "measure": link.settings.measure,
        "utilization": status.utilization,
        "critical_time_scale_seconds": status.critical_time_scale_seconds,
        "flow_count": link.flow_count,
        "overcommitted": link.overcommitted,
        "warnings": warnings,
    }


def _reservation(flow: Flow) -> dict[str, Any]:
    return {
        "id": flow.id,
        "model": flow.ref.model,
        "version": flow.ref.version,
        "count": flow.count,
        "ttl_seconds": flow.ttl_seconds,
        "expires_at": flow.expires_at,
        "admitted_at": flow.admitted_at,
    }
