"""Listing, showing and setting links."""

from contextlib import suppress
from itertools import islice
from typing import Any

from burstgate.cli.shell import words
from burstgate.cli.shell.report import Report, Row, Table
from burstgate.cli.shell.run import Run
from burstgate.cli.sources.checks import checked
from burstgate.errors import NotFoundError
from burstgate.schemas.admission import Figures
from burstgate.schemas.links import LinkBody, LinkReply

_DECISIONS = 10


def listed(run: Run) -> Report:
    if not (links := list(run.store().client.links())):
        how = "burstgate links set NAME --capacity 100Mbps --buffer 10ms --target 1e-4"
        return Report([], parts=[f"No links in {run.store().place}. Make one: {how}"])
    rows = [
        (
            link.name,
            words.rate(link.capacity_bps),
            words.buffer(link.buffer_bytes, link.capacity_bps),
            f"{link.flow_count:,}",
            words.share(link.utilization),
            words.chance(link.probability),
            words.chance(link.target),
            "OVERCOMMITTED" if link.overcommitted else "ok",
        )
        for link in links
    ]
    header = ("Link", "Capacity", "Buffer", "Flows", "Utilization", "P(Q > buffer)", "Target", "State")
    return Report(links, parts=[Table(rows, header)])


def show(run: Run, name: str, models: list[str]) -> Report:
    client = run.store().client
    link, flows = client.link(name), list(client.flows(name))
    decisions = list(islice(client.decisions(name), _DECISIONS))
    rooms = [client.headroom(name, model) for model in models]
    room_rows = [("Headroom", f"{room.flows:,} more of {room.model}") for room in rooms]
    parts = [Table([*_link_rows(link), *room_rows])]
    if flows:
        held = [(f.id, f.model, str(f.version), f"{f.count:,}", words.instant(f.expires_at)) for f in flows]
        parts.append(Table(held, ("Flow", "Model", "Version", "Count", "Lease ends"), text_columns=2))
    if decisions:
        log = [
            (
                words.instant(d.decided_at),
                d.flow,
                d.outcome,
                d.model,
                f"{d.count:,}",
                words.chance(d.probability),
            )
            for d in decisions
        ]
        parts.append(
            Table(log, ("Decided", "Flow", "Outcome", "Model", "Count", "P(Q > buffer)"), text_columns=4)
        )
    document = link.model_dump() | {"flows": flows, "decisions": decisions, "headroom": rooms}
    warnings = [*link.warnings, *(warning for room in rooms for warning in room.warnings)]
    return Report(document, _verdict(link), parts, warnings)


def set_link(run: Run, name: str, **changes: Any) -> Report:
    """What is left out stays as it is: a background that was dropped unnoticed would let too much in."""
    fields: dict[str, Any] = {}
    with suppress(NotFoundError):
        link = run.store().client.link(name)
        fields = link.model_dump(include={"target", "method", "background"}) | {
            "capacity": link.capacity_bps,
            "buffer": f"{link.buffer_seconds}s" if link.buffer_seconds else link.buffer_bytes,
        }
    fields |= {field: value for field, value in changes.items() if value is not None}
    fields["background"] = fields.get("background") or None
    checked(LinkBody, **fields)
    link = run.store(create=True).client.put_link(name, **fields)
    return Report(link, _verdict(link), [Table(_link_rows(link))], link.warnings)


def figure_rows(figures: Figures) -> list[Row]:
    """How a link fares."""
    return [
        (
            "P(Q > buffer)",
            f"{words.chance(figures.probability)}; the target is {words.chance(figures.target)}",
        ),
        ("Utilization", words.share(figures.utilization)),
        ("Critical time scale", words.time(figures.critical_time_scale_seconds)),
    ]


def _verdict(link: LinkReply) -> str:
    return f"The link {link.name} {'is overcommitted' if link.overcommitted else 'keeps its target'}."


def _link_rows(link: LinkReply) -> list[Row]:
    return [
        ("Capacity", words.rate(link.capacity_bps)),
        ("Buffer", words.buffer(link.buffer_bytes, link.capacity_bps)),
        ("Method", link.method),
        ("Background", f"{link.background} version {link.background_version}" if link.background else "none"),
        ("Flows", f"{link.flow_count:,}"),
        *figure_rows(link),
    ]
