"""``burstgate tcp``."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from burstgate.cli.common import options, words
from burstgate.cli.common.options import Given
from burstgate.cli.common.report import Report, Row, Table
from burstgate.cli.common.rows import trace_rows
from burstgate.cli.common.run import Run
from burstgate.cli.common.sources import find_model, second_source
from burstgate.cli.common.verb import verb
from burstgate.cli.plots import Canvas
from burstgate.schemas.admission import DemandBody
from burstgate.schemas.base import check_name
from burstgate.schemas.jobs import TcpRequest
from burstgate.schemas.tcp import PACKET_BYTES, Delivery, Red, Senders, TcpSimulation, Transfers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HEADER = ("Traffic", "Goodput", "Loss", "Mean delay", "99 % delay")


@verb()
@options.options("job", TcpRequest, without={"type", "senders", "red", "open_loop"})
@click.option("--store-trace", metavar="NAME", help="Store the arriving traffic as a trace.")
@options.plot
@options.options(
    "senders",
    Senders,
    "Senders",
    without={"transfers"},
    names={"count": "senders"},
    help={"rtt": "The round-trip time on an idle link. Several, as 20ms,80ms, make a group each."},
)
@options.options("transfers", Transfers, "Files, in place of endless sending", prefix="file")
@options.options("red", Red, "RED, in place of dropping at the tail", prefix="red")
@click.option("--beside", metavar="SOURCE", help="Traffic that does not react: a trace or a model.")
@click.option("--beside-link", metavar="LINK", help="The same, from the flows that a link carries now.")
@click.option("--count", metavar="N", help="So many flows of --beside or --profile. Default: 1.")
@options.profile
def tcp(
    run: Run,
    job: Given,
    store_trace: str | None,
    plot: Path | None,
    senders: Given,
    transfers: Given,
    red: Given,
    **beside: Any,
) -> Report:
    """Simulate TCP senders at a bottleneck, alone or beside other traffic.

    \b
    burstgate tcp --capacity 4Mbps --buffer 20kB --senders 4 --rtt 40ms --plot tcp.png
    burstgate tcp --capacity 10Mbps --buffer 50ms --rtt 40ms --profile g711 --count 50 --priority
    """
    options.all_given(senders, "rtt")
    files = options.sendable(Transfers, **transfers) if transfers else None
    groups = [
        options.sendable(Senders, **senders | {"rtt": rtt}, transfers=files)
        for rtt in senders["rtt"].split(",")
    ]
    early = options.sendable(Red, **red) if red else None
    fields = options.sendable(TcpRequest, type="tcp", senders=groups, red=early, **job)
    if store_trace is not None:
        check_name(store_trace)
    canvas, service = Canvas.open(run, plot, None), run.workspace
    open_loop, read = _beside(run, **beside)
    done = service.finish(service.client.simulate_tcp(**fields, open_loop=open_loop), "Simulating")
    found = service.client.tcp_result(done)
    headline = (
        f"TCP gets {words.rate(found.goodput_bps)} of {words.rate(found.capacity_bps)}, "
        f"with a loss of {_percent(found.loss_ratio)} "
        f"and a mean delay of {words.time(found.mean_delay_seconds)}."
    )
    rows = [
        _row(f"{group.count:,} {group.algorithm} at {words.time(group.rtt_seconds)}", group)
        for group in found.groups
    ]
    if other := found.open_loop:
        headline += f" The traffic beside it loses {_percent(other.loss_ratio)}."
        rows.append(_row("beside them", other))
    link: list[Row] = [
        ("Buffer", words.buffer(found.buffer_bytes, found.capacity_bps)),
        ("Utilization", words.share(found.utilization)),
        ("Fairness", f"{found.fairness:.2f}, where 1 means equal shares"),
        ("Seed", str(found.seed)),
    ]
    if store_trace is not None:
        run.store(create=True).keep_trace(done, store_trace, service)
        link.append(("Stored trace", store_trace))
    if canvas:
        with canvas.panels(headline, columns=1, rows=2) as (top, bottom):
            _draw(top, bottom, found)
    return Report(found, headline, [Table(rows, _HEADER), Table(link), *read], found.warnings)


def _beside(
    run: Run, beside: str | None, beside_link: str | None, count: str | None, profile: Given
) -> tuple[dict[str, Any] | None, list[Table]]:
    """The open-loop traffic, and what its trace holds.

    One trace is played as it is; several flows of it are drawn from its model.
    """
    if beside_link is not None:
        options.none_given({"beside": beside, "count": count, **profile}, "a link is given")
        if run.url:
            return {"link": beside_link}, []
        link = run.store().client.link(beside_link)
        held = [(each.model, each.version, each.count) for each in link.models]
        held += [(link.background, link.background_version or 1, 1)] if link.background else []
        flows = [
            {"model": find_model(run, f"model:{name}", version, {}, {}, {}).stored.name, "count": number}
            for name, version, number in held
        ]
        return {"flows": flows, "overhead": link.overhead_bytes} if flows else None, []
    if beside is None and not profile:
        options.none_given({"count": count}, "it counts the flows of --beside or --profile")
        return None, []
    number = options.checked(DemandBody, model="source", count=count).count
    with second_source("--beside"):
        model = find_model(run, beside, None, profile, {}, {})
    read = [Table(trace_rows(model.trace.summary))] if model.trace else []
    if model.trace and number == 1:
        return {"trace": model.trace.name}, read
    return {"flows": [{"model": model.stored.name, "version": model.stored.version, "count": number}]}, read


def _percent(share: float) -> str:
    return f"{share * 100:.3g} %"


def _row(name: str, got: Delivery) -> Row:
    delays = words.time(got.mean_delay_seconds), words.time(got.p99_delay_seconds)
    return name, words.rate(got.goodput_bps), _percent(got.loss_ratio), *delays


def _draw(top: "Axes", bottom: "Axes", found: TcpSimulation) -> None:
    series, labelled = found.series, set()
    for sender in series.windows:
        group = found.groups[sender.group]
        label = None if sender.group in labelled else f"{group.algorithm} at {words.time(group.rtt_seconds)}"
        labelled.add(sender.group)
        style = {"color": f"C{sender.group}", "label": label} if len(found.groups) > 1 else {}
        packets = [size / PACKET_BYTES for size in sender.window_bytes]
        top.plot(series.time_seconds, packets, linewidth=0.8, **style)  # type: ignore[arg-type]
    top.set(title="Congestion window of each sender", ylabel="Packets", ylim=(0, None))
    bottom.plot(series.time_seconds, [size / 1e3 for size in series.queue_bytes], linewidth=0.8)
    bottom.axhline(found.buffer_bytes / 1e3, color="grey", linestyle="--", label="buffer")
    bottom.set(title="Queue", xlabel="Time (s)", ylabel="kB", ylim=(0, None))
    bottom.sharex(top)
