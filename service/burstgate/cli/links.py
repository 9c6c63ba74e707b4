"""``burstgate links``."""

from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from pydantic import BaseModel

from burstgate.cli.common import options, words
from burstgate.cli.common.options import Given
from burstgate.cli.common.report import Report, Row, Table
from burstgate.cli.common.rows import figure_rows
from burstgate.cli.common.run import Run
from burstgate.cli.common.verb import Verbs, verb
from burstgate.cli.plots import Canvas, mega, say_empty
from burstgate.errors import InUseError, NotFoundError
from burstgate.schemas.links import LinkBody, LinkReply
from burstgate.schemas.live import History, LiveReply, LiveSettings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DECISIONS = 10
_HISTORY_ROWS = 20


@verb("list")
def list_links(run: Run) -> Report:
    """List the links and how they fare (the default)."""
    if not (found := list(run.store().client.links())):
        how = "burstgate links set NAME --capacity 100Mbps --buffer 10ms --target 1e-4"
        return Report([], parts=[f"No links in {run.place}. Make one: {how}"])
    rows = [
        (
            link.name,
            words.rate(link.capacity_bps),
            words.buffer(link.buffer_bytes, link.capacity_bps),
            f"{link.flow_count:,}",
            words.share(link.utilization),
            link.measure,
            words.chance(link.probability),
            words.chance(link.target),
            link.live.state if link.live else "-",
            "OVERCOMMITTED" if link.overcommitted else "ok",
        )
        for link in found
    ]
    header = (
        "Link",
        "Capacity",
        "Buffer",
        "Flows",
        "Utilization",
        "Measure",
        "Now",
        "Target",
        "Live",
        "State",
    )
    return Report(found, parts=[Table(rows, header)])


@verb()
@click.argument("name")
@click.option("--model", "models", multiple=True, metavar="NAME", help="Also say how many more of it fit.")
def show(run: Run, name: str, models: tuple[str, ...]) -> Report:
    """Show a link with its flows and its latest decisions."""
    client = run.store().client
    link, flows = client.link(name), list(client.flows(name))
    decisions = list(islice(client.decisions(name), _DECISIONS))
    rooms = [client.headroom(name, model) for model in models]
    parts = [Table([*_rows(link), *(("Headroom", f"{room.flows:,} more of {room.model}") for room in rooms)])]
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
        figure = words.capital(words.measured(link.measure))
        parts.append(Table(log, ("Decided", "Flow", "Outcome", "Model", "Count", figure), text_columns=4))
    document = link.model_dump() | {"flows": flows, "decisions": decisions, "headroom": rooms}
    warnings = [*link.warnings, *(warning for room in rooms for warning in room.warnings)]
    return Report(document, _verdict(link), parts, warnings)


@verb("set")
@click.argument("name")
@options.options("changes", LinkBody, without={"live"}, first=("capacity",))
@options.options("live", LiveSettings, "A live link, which decides on measurements too", prefix="live")
@click.option("--no-live", is_flag=True, help="Decide on the declared models alone again.")
def set_link(run: Run, name: str, changes: Given, live: Given, no_live: bool) -> Report:
    """Create a link, or change what is given and keep the rest. An empty value removes a setting.

    \b
    burstgate links set wan --capacity 100Mbps --buffer 10ms --target 0.1%
    burstgate links set wan --live-bin 10ms
    """
    # What is left out must stay: a background that was dropped unnoticed would let too much in.
    kept: Given = {}
    with suppress(NotFoundError):
        kept = _settings(LinkBody, run.store().client.link(name))
    if no_live:
        options.none_given(live, "--no-live is given")
        kept["live"] = None
    elif live or kept.get("live"):
        kept["live"] = options.sendable(LiveSettings, **_changed(_live_settings(kept.get("live")), live))
    body = options.sendable(LinkBody, **_changed(kept, changes))
    link = run.store(create=True).client.put_link(name, **body)
    return Report(link, _verdict(link), [Table(_rows(link))], link.warnings)


@verb()
@click.argument("name")
@options.plot
def history(run: Run, name: str, plot: Path | None) -> Report:
    """Show a live link's latest reports; with --json or --plot, all that it keeps."""
    canvas, found = Canvas.open(run, plot, name), run.store().client.history(name)
    headline = f"The link {name} has had no report yet."
    if found.p95_bps is not None:
        headline = (
            f"Over {words.time(sum(point.seconds for point in found.points))} of reports, "
            f"the 95th percentile is {words.rate(found.p95_bps)} of {words.rate(found.capacity_bps)}."
        )
    rows = [
        (
            words.instant(point.start),
            *map(words.rate, (point.measured_bps, point.peak_bps, point.declared_bps)),
            words.chance(point.overflow),
            *(f"{count:,}" for count in (point.flow_count, point.admitted, point.refused)),
        )
        for point in found.points[-_HISTORY_ROWS:]
    ]
    if canvas:
        with canvas.panels(headline, columns=1, rows=2) as (top, bottom):
            _draw(top, bottom, found)
    header = ("Start", "Measured", "Peak", "Declared", found.measure.title(), "Flows", "Admitted", "Refused")
    return Report(found, headline, [Table(rows, header)] if rows else [])


@verb()
@click.argument("name")
@click.option("--force", is_flag=True, help="Delete its flows too.")
def delete(run: Run, name: str, force: bool) -> Report:
    """Delete a link."""
    client = run.store().client
    if not force and (flows := client.link(name).flow_count):
        raise InUseError(f"The link {name!r} still carries flows ({flows}): release them, or give --force.")
    client.delete_link(name)
    return Report({"deleted": name}, f"Deleted the link {name}.")


links = Verbs(
    "links", [list_links, show, history, set_link, delete], help="List, show, set and delete links."
)


def _settings(schema: type[BaseModel], reply: BaseModel) -> Given:
    """A body's fields as they are now. A reply names each as the body does, with any unit at its end."""

    def setting(field: str) -> Any:
        if (seconds := getattr(reply, f"{field}_seconds", None)) is not None:
            return f"{seconds}s"
        return next(
            getattr(reply, name) for name in (field, f"{field}_bps", f"{field}_bytes") if hasattr(reply, name)
        )

    return {field: setting(field) for field in schema.model_fields}


def _live_settings(live: LiveReply | None) -> Given:
    """A ``stale_after`` that is the default for the bin is left out, so that it follows a new bin."""
    if live is None:
        return {}
    usual = LiveSettings(bin=live.bin_seconds).stale_seconds == live.stale_after_seconds
    return _settings(LiveSettings, live) | ({"stale_after": None} if usual else {})


def _changed(kept: Given, changes: Given) -> Given:
    return kept | {field: None if value == "" else value for field, value in changes.items()}


def _verdict(link: LinkReply) -> str:
    verdict = f"The link {link.name} {'is overcommitted' if link.overcommitted else 'keeps its target'}"
    if link.live is None or link.live.state == "fresh":
        return f"{verdict}."
    if link.live.state == "stale":
        return f"{verdict}, as far as is known: its reports have stopped."
    return f"{verdict} by the declared models. It waits for reports: start burstgate watch."


def _rows(link: LinkReply) -> list[Row]:
    rows: list[Row] = [
        ("Capacity", words.rate(link.capacity_bps)),
        ("Buffer", words.buffer(link.buffer_bytes, link.capacity_bps)),
        *([("Overhead", f"{words.size(link.overhead_bytes)} a packet")] if link.overhead_bytes else []),
        ("Method", link.method),
        ("Background", f"{link.background} version {link.background_version}" if link.background else "none"),
        ("Flows", f"{link.flow_count:,}"),
        *figure_rows(link, link.measure),
    ]
    return rows + (_live_rows(link.live, link.measure) if link.live else [])


def _live_rows(live: LiveReply, measure: str) -> list[Row]:
    drift = "" if live.drift is None else f", {live.drift * 100:+.0f} % against the declared"
    rows = {
        "Live": f"{live.state}, in bins of {words.time(live.bin_seconds)}; "
        f"stale after {words.time(live.stale_after_seconds)}",
        "New flows": f"count in full for {words.time(live.settle_seconds)}, "
        f"then for {words.share(live.least_share)} or more",
        "Last report": live.reported_at and words.instant(live.reported_at),
        "Declared": words.rate(live.declared_bps),
        "Measured": None if live.measured_bps is None else words.rate(live.measured_bps) + drift,
        "95th percentile": None if live.p95_bps is None else words.rate(live.p95_bps),
        f"Recent {measure}": None if live.overflow is None else words.chance(live.overflow),
        "Margin on bursts": None if live.state == "waiting" else f"{live.margin:.2f} times",
        "Needs now": live.needed_capacity_bps and words.rate(live.needed_capacity_bps, up=True),
    }
    return [("", ""), *((label, text) for label, text in rows.items() if text)]


def _draw(top: "Axes", bottom: "Axes", found: History) -> None:
    from matplotlib import dates

    if not (points := found.points):
        for axes in (top, bottom):
            say_empty(axes, "No reports yet.")
        return
    times = dates.date2num([point.start for point in points])  # type: ignore[no-untyped-call]
    top.plot(times, mega(point.peak_bps for point in points), color="silver", label="fullest bin")
    top.plot(times, mega(point.measured_bps for point in points), label="measured")
    top.plot(times, mega(point.declared_bps for point in points), label="declared")
    top.axhline(found.capacity_bps / 1e6, color="black", linestyle="--", label="capacity")
    if refusals := [at for at, point in zip(times, points, strict=True) if point.refused]:
        top.plot(refusals, [0] * len(refusals), "C3x", clip_on=False, label="refusal")
    top.set(title="Rate", ylabel="Mbit/s", ylim=(0, None))
    bottom.plot(times, [point.overflow for point in points], label=found.measure)
    bottom.axhline(found.target, color="grey", linestyle="--", label="target")
    bottom.set_yscale("symlog", linthresh=found.target)
    bottom.set(title=found.measure.title(), xlabel="Time (UTC)", ylim=(0, 1.5))
    bottom.sharex(top)
    bottom.xaxis_date("UTC")
    bottom.xaxis.set_major_formatter(dates.ConciseDateFormatter(bottom.xaxis.get_major_locator()))  # type: ignore[no-untyped-call]
