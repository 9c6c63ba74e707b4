"""Groups: flows on one link whose ids share a prefix, such as the streams of a call. They change together."""

from collections.abc import Mapping
from dataclasses import replace

from burstgate.admission.deciding import Hop, Verdict, log, outcome_of, reserve, wanted_flow
from burstgate.admission.records import Demand, Flow, ModelVersionRef
from burstgate.admission.rows import flows
from burstgate.admission.transaction import LinkTransaction


def replace_group(
    transaction: LinkTransaction, name: str, prefix: str, demands: Mapping[str, Demand], ttl: float | None
) -> Verdict:
    """Put these flows in the group's place, or leave it. Asking for nothing more is always granted."""
    present = link = transaction.lock_one(name)
    held = {flow.id: flow for flow in flows.group(transaction.connection, name, prefix, transaction.now)}
    ending = [flow for flow in held.values() if flow.id not in demands]
    for flow in ending:
        link = link.without_flow(flow)
    wanted = []
    for flow_id, demand in demands.items():
        ref = _version(transaction, demand, own := held.get(flow_id))
        wanted.append(flow := wanted_flow(link, flow_id, ref, demand.count, ttl, own, transaction.now))
        link = link.with_flow(flow, instead_of=own)
    if not (is_lighter := link.counts <= present.counts):
        transaction.calculator.check_size(link.counts, f"The link {name!r}")
        (link,) = transaction.assessed([link])
    hops = [Hop(flow, held.get(flow.id), link, is_lighter) for flow in wanted]
    if refusing := [hop for hop in hops if hop.outcome == "refused"]:
        transaction.save(log(transaction, present, refusing[0]))
        return Verdict("refused", hops)
    for flow in ending:
        flows.remove(transaction.connection, flow)
    for hop in hops:
        link = reserve(transaction, link, hop)
    transaction.save(link)
    return Verdict(outcome_of(hops, held), hops)


def renew_group(transaction: LinkTransaction, name: str, prefix: str, ttl: float | None) -> bool:
    """Give each of the group's flows a new lease, and say whether it has any."""
    link = transaction.lock_one(name)
    held = flows.group(transaction.connection, name, prefix, transaction.now)
    for flow in held:
        renewed = replace(flow, ttl_seconds=ttl, expires_at=None if ttl is None else transaction.now + ttl)
        flows.save(transaction.connection, renewed, is_new=False)
        link = link.with_flow(renewed, instead_of=flow)
    transaction.save(link)
    return bool(held)


def _version(transaction: LinkTransaction, demand: Demand, held: Flow | None) -> ModelVersionRef:
    if held and held.serves(demand) and demand.count <= held.count:
        return held.ref
    return transaction.hold_version(demand.model, demand.version)
