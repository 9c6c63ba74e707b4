"""Deciding on a flow and reserving it, on one link or on every link of a path."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from burstgate.admission.calculator import Question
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

    @property
    def outcome(self) -> Outcome:
        """What this link says. What a flow holds, or a part of it, is granted even when overcommitted."""
        flow, held = self.flow, self.held
        if held is not None and held.ref == flow.ref and flow.count <= held.count:
            return "renewed" if flow.count == held.count else "replaced"
        if self.link.overcommitted:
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
        changed = {hop.link.name: _logged(transaction, present[hop.link.name], hop) for hop in refusing}
    else:
        changed = {hop.link.name: _reserve(transaction, hop) for hop in hops}
        changed |= {
            name: release(transaction, present[name], held[name]) for name in held.keys() - changed.keys()
        }
    for link in (present | changed).values():
        if link is not saved[link.name]:
            transaction.save(link)
    if len(hops) == 1 and hops[0].outcome == "admitted" and len((link := hops[0].link).counts) == 1:
        # Where all flows are of one model, the next request is probably like this one.
        transaction.calculator.anticipate(
            Question.of(link.promise, link.traffic + Counter({ref: demand.count}))
        )
    return Verdict("refused" if refusing else _outcome(hops, held), hops)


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
    return without(link, flow)


def without(link: Link, flow: Flow | None) -> Link:
    """A link less one of its flows."""
    return replace(link, counts=link.counts - Counter({flow.ref: flow.count})) if flow else link


def keepable(request: Request, held: dict[str, Flow]) -> Flow | None:
    """The flow whose version a request keeps, if it asks for no higher count."""
    if not held.keys() >= set(request.links):
        return None
    flow, demand = held[request.links[0]], request.demand
    is_same = demand.model == flow.ref.model and demand.version in (None, flow.ref.version)
    return flow if is_same else None


def _weigh(
    transaction: LinkTransaction,
    request: Request,
    ref: ModelVersionRef,
    present: dict[str, Link],
    held: dict[str, Flow],
) -> list[Hop]:
    """Each link as it would be with the flow, in place of the one that it replaces."""
    count, ttl = request.demand.count, request.ttl_seconds
    expires_at = None if ttl is None else transaction.now + ttl
    admitted_at = min((flow.admitted_at for flow in held.values()), default=transaction.now)
    wanted, loaded = [], []
    for place, name in enumerate(request.links):
        hop = place if request.is_path else None
        wanted.append(Flow(name, request.id, ref, count, ttl, expires_at, admitted_at, hop))
        link = without(present[name], held.get(name))
        counts = link.counts + Counter({ref: count})
        if ref not in present[name].counts or counts.total() > present[name].flow_count:
            transaction.calculator.check_size(counts, f"The link {name!r}")
        first_expiry = min(filter(None, (link.first_expiry, expires_at)), default=None)
        loaded.append(replace(link, counts=counts, first_expiry=first_expiry))
    return [
        Hop(flow, held.get(flow.link), replace(link, status=status))
        for flow, link, status in zip(wanted, loaded, transaction.statuses(loaded), strict=True)
    ]


def _reserve(transaction: LinkTransaction, hop: Hop) -> Link:
    if hop.flow != hop.held:
        flows.save(transaction.connection, hop.flow, is_new=hop.held is None)
    return hop.link if hop.outcome == "renewed" else _logged(transaction, hop.link, hop)


def _logged(transaction: LinkTransaction, link: Link, hop: Hop) -> Link:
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
            link.promise.target,
            status.utilization,
            status.critical_time_scale_seconds,
        )
    )
    if hop.outcome == "refused":
        return replace(link, refused=link.refused + 1)
    return replace(link, admitted=link.admitted + 1)


def _outcome(hops: list[Hop], held: dict[str, Flow]) -> Outcome:
    if not held:
        return "admitted"
    return (
        "renewed" if len(held) == len(hops) and all(hop.outcome == "renewed" for hop in hops) else "replaced"
    )
