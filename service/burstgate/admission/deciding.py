"""Deciding on a flow and reserving it, on one link or on every link of a path."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from burstgate.admission.records import Decision, Demand, Flow, Link, ModelVersionRef
from burstgate.admission.rows import flows
from burstgate.admission.transaction import LinkTransaction
from burstgate.errors import ConflictError
from burstgate.schemas.vocabulary import Outcome


@dataclass(frozen=True, slots=True)
class Request:
    """A flow that asks for room on some links."""

    id: str
    links: tuple[str, ...]
    demand: Demand
    ttl_seconds: float | None = None
    is_path: bool = False
    dry_run: bool = False


@dataclass(frozen=True, slots=True)
class Hop:
    """A request as one link sees it: the flow it asks for, the one it holds, and the link with the former."""

    flow: Flow
    held: Flow | None
    link: Link
    is_lighter: bool = False
    """Whether the flow is part of a group that asks for less than it holds."""

    @property
    def outcome(self) -> Outcome:
        """What this link says. What a flow holds, or a part of it, is granted even when overcommitted."""
        flow, held = self.flow, self.held
        if held is not None and _covers(held, flow.ref, flow.count):
            return "renewed" if flow.count == held.count else "replaced"
        if self.link.overcommitted and not self.is_lighter:
            return "refused"
        return "admitted" if held is None else "replaced"


@dataclass(frozen=True, slots=True)
class Verdict:
    """The answer to a request, and what each of its links said."""

    outcome: Outcome
    hops: list[Hop]


def decide(transaction: LinkTransaction, request: Request) -> Verdict:
    """Reserve the flow on all of its links, or on none."""
    saved, held = lock_flow(transaction, request.id, request.links, request.is_path)
    demand, kept = request.demand, keepable(request, held)
    ref = (
        kept.ref
        if kept and demand.count <= kept.count
        else transaction.hold_version(demand.model, demand.version)
    )
    present = {name: transaction.up_to_date(link) for name, link in saved.items()}
    hops = _weigh(transaction, request, ref, present, held)
    refusing = [hop for hop in hops if hop.outcome == "refused"]
    if request.dry_run:
        changed = {}
    elif refusing:
        changed = {hop.link.name: log(transaction, present[hop.link.name], hop) for hop in refusing}
    else:
        changed = {hop.link.name: reserve(transaction, hop.link, hop) for hop in hops}
        changed |= {
            name: release(transaction, present[name], held[name]) for name in held.keys() - changed.keys()
        }
    for link in (present | changed).values():
        transaction.save(link)
    return Verdict("refused" if refusing else outcome_of(hops, held), hops)


def lock_flow(
    transaction: LinkTransaction, flow_id: str, names: Sequence[str], is_path: bool
) -> tuple[dict[str, Link], dict[str, Flow]]:
    """Lock the named links and any that the path is on now. Gives them, and what the flow holds on them."""
    locked = transaction.lock(
        names, unless_deleted=flows.lock_path(transaction.connection, flow_id) if is_path else ()
    )
    held = {
        name: flow
        for name in locked
        if (flow := flows.find(transaction.connection, name, flow_id, transaction.now))
    }
    for name, flow in list(held.items()):
        if (flow.hop is not None) == is_path:
            continue
        if not is_path:
            raise ConflictError(
                f"The flow {flow_id!r} on the link {name!r} is part of a path: "
                "change or release it under /v1/paths."
            )
        if name in names:
            raise ConflictError(
                f"The link {name!r} has a flow {flow_id!r} of its own: release it, or rename the path."
            )
        del held[name]
    return locked, held


def release(transaction: LinkTransaction, link: Link, flow: Flow) -> Link:
    """Delete a flow, and give its link without it."""
    flows.remove(transaction.connection, flow)
    return link.without_flow(flow)


def keepable(request: Request, held: dict[str, Flow]) -> Flow | None:
    """The flow whose version a request keeps, if it asks for no higher count."""
    if not held.keys() >= set(request.links):
        return None
    flow = held[request.links[0]]
    return flow if flow.serves(request.demand) else None


def wanted_flow(
    link: Link,
    flow_id: str,
    ref: ModelVersionRef,
    count: int,
    ttl: float | None,
    held: Flow | None,
    now: float,
) -> Flow:
    """The flow that a request asks for. One that asks for more must settle again."""
    settles_at = held.settles_at if held and _covers(held, ref, count) else link.settles_at
    expires_at = None if ttl is None else now + ttl
    return Flow(
        link.name, flow_id, ref, count, ttl, expires_at, held.admitted_at if held else now, None, settles_at
    )


def _covers(held: Flow | None, ref: ModelVersionRef, count: int) -> bool:
    return held is not None and held.ref == ref and count <= held.count


def _weigh(
    transaction: LinkTransaction,
    request: Request,
    ref: ModelVersionRef,
    present: dict[str, Link],
    held: dict[str, Flow],
) -> list[Hop]:
    """Each link as it would be with the flow, in place of the one that it replaces."""
    count, now = request.demand.count, transaction.now
    admitted_at = min((flow.admitted_at for flow in held.values()), default=now)
    wanted, loaded = [], []
    for place, name in enumerate(request.links):
        flow = wanted_flow(present[name], request.id, ref, count, request.ttl_seconds, held.get(name), now)
        wanted.append(replace(flow, hop=place, admitted_at=admitted_at) if request.is_path else flow)
        loaded.append(link := present[name].with_flow(flow, instead_of=held.get(name)))
        if not _covers(held.get(name), ref, count):
            transaction.calculator.check_size(link.counts, f"The link {name!r}")
    if all(_covers(held.get(name), ref, count) for name in request.links):
        loaded = [transaction.assessed_if_quick(link) for link in loaded]
    else:
        loaded = transaction.assessed(loaded)
    return [Hop(flow, held.get(flow.link), link) for flow, link in zip(wanted, loaded, strict=True)]


def reserve(transaction: LinkTransaction, link: Link, hop: Hop) -> Link:
    """Store a granted flow, and give its link with the decision counted."""
    if hop.flow != hop.held:
        flows.save(transaction.connection, hop.flow, is_new=hop.held is None)
    return link if hop.outcome == "renewed" else log(transaction, link, hop)


def log(transaction: LinkTransaction, link: Link, hop: Hop) -> Link:
    """Log what a hop said, and give the link with its totals raised."""
    flow, status = hop.flow, hop.link.status
    transaction.log(
        Decision(
            link.name,
            link.admitted + link.refused + 1,
            transaction.now,
            flow.id,
            hop.outcome,
            flow.ref.model,
            flow.ref.version,
            flow.count,
            status.probability,
            link.settings.target,
            status.utilization,
            status.critical_time_scale_seconds,
        )
    )
    if hop.outcome == "refused":
        return replace(link, refused=link.refused + 1)
    return replace(link, admitted=link.admitted + 1)


def outcome_of(hops: list[Hop], held: dict[str, Flow]) -> Outcome:
    """What a granted request did to the flows that were ``held``."""
    if not held:
        return "admitted"
    return (
        "renewed" if len(held) == len(hops) and all(hop.outcome == "renewed" for hop in hops) else "replaced"
    )
