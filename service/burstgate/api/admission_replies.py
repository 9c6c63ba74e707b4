"""From the bodies of requests about links and flows to admission's records, and from those to replies."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from burstgate.admission.deciding import Verdict
from burstgate.admission.records import Demand, Flow, Link, ModelVersionRef, Promise
from burstgate.schemas.admission import DemandBody, ModelCount, PromiseBody
from burstgate.schemas.flows import FlowGrant, FlowReply, HopReply, PathGrant, PathReply
from burstgate.schemas.links import LinkReply
from burstgate.warnings import BurstgateWarning

_OVERCOMMITTED = BurstgateWarning(
    "overcommitted",
    "The link misses its target with the traffic it has: release flows, or raise its capacity.",
)


def demand_of(body: DemandBody) -> Demand:
    return Demand(body.model, body.version, body.count)


def promise_of(body: PromiseBody) -> Promise:
    return Promise(body.capacity, body.buffer, body.target, body.method)


def model_counts(counts: Counter[ModelVersionRef]) -> list[ModelCount]:
    listed = [ModelCount(model=ref.model, version=ref.version, count=count) for ref, count in counts.items()]
    return sorted(listed, key=lambda each: (each.model, each.version))


def link_reply(link: Link) -> LinkReply:
    promise, background = link.promise, link.background
    return LinkReply(
        **_figures(link),
        name=link.name,
        capacity_bps=promise.capacity_bps,
        buffer_bytes=promise.buffer_bytes,
        buffer_seconds=promise.buffer.seconds or None,
        method=promise.method,
        background=background.model if background else None,
        background_version=background.version if background else None,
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
    return {
        "probability": status.probability,
        "target": link.promise.target,
        "utilization": status.utilization,
        "critical_time_scale_seconds": status.critical_time_scale_seconds,
        "flow_count": link.flow_count,
        "overcommitted": link.overcommitted,
        "warnings": [_OVERCOMMITTED, *status.warnings] if link.overcommitted else list(status.warnings),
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
