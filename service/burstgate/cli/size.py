"""``burstgate size``."""

import math
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from burstgate.cli.common import options, words
from burstgate.cli.common.answers import Evidence, Question, Traffic, delay_of
from burstgate.cli.common.options import Given
from burstgate.cli.common.report import Report, Row, Status, progress
from burstgate.cli.common.run import Run
from burstgate.cli.common.sources import find_model
from burstgate.cli.common.verb import verb
from burstgate.cli.plots import Canvas, mega
from burstgate.errors import InvalidRequestError, UnreachableTargetError
from burstgate.schemas.answers import Answer
from burstgate.units import Buffer

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@verb()
@click.argument("source", required=False)
@options.options("link", Question)
@options.plot
@options.model_source
def size(run: Run, link: Given, plot: Path | None, **source: Any) -> Report:
    """Find the capacity or buffer that traffic needs, or how many flows fit.

    With --buffer it finds the capacity, with --capacity the buffer, and with both the number of flows.
    SOURCE is a file of traffic, a model's JSON, - for stdin, or the name of a stored model or trace.

    \b
    burstgate size --profile g711 --count 200 --buffer 20ms --target 0.1%
    burstgate size --profile g711 --capacity 10Mbps --buffer 20ms --target 0.1%
    burstgate size capture.pcap --buffer 10ms --target 1e-4
    burstgate size counters.csv --detail capture.pcap --buffer 10ms --target 0.1% --measure loss
    """
    options.all_given(link, "target")
    question, canvas = options.checked(Question, **link), Canvas.open(run, plot, source["source"])
    if question.buffer is None and question.capacity is None:
        raise InvalidRequestError("Give one of --buffer and --capacity, or both to learn how many flows fit.")
    if question.buffer is None and source["profile"] and "count" not in link:
        raise InvalidRequestError("Give --buffer, such as 20ms, to learn how many fit; or give --count.")
    traffic = Traffic(run, find_model(run, **source, delay=question.delay))
    with progress("Sizing"):
        if question.buffer is None or question.capacity is None:
            evidence, report = _least(traffic, question)
        else:
            evidence, report = _most_flows(traffic, question, wanted=question.count if "count" in link else 0)
    if canvas:
        with canvas.panels(report.headline, columns=2) as (left, right):
            _draw_needs(left, evidence)
            evidence.draw_tail(right)
    return report


def _least(traffic: Traffic, question: Question) -> tuple[Evidence, Report]:
    answer = traffic.answer(question)
    while finer := traffic.model.refit(question.delay or delay_of(answer.buffer_bytes, answer.capacity_bps)):
        answer = (traffic := Traffic(traffic.run, finer)).answer(question)
    evidence = Evidence(traffic, question, answer)
    subject = "This traffic needs" if question.count == 1 else f"{question.count:,} such flows need"
    needed = f"{'at least ' if evidence.is_floor else ''}{_needed(answer, question)}"
    first: list[Row] = []
    if question.capacity is None:
        headline = f"{subject} {needed} for {_goal(question)} with a buffer of {_buffer(question)}."
        first.append(("Buffer", words.buffer(answer.buffer_bytes, answer.capacity_bps)))
    else:
        headline = f"{subject} a buffer of {needed} for {_goal(question)} on {words.rate(question.capacity)}."
    last: list[Row] = []
    figures = None
    if answer.method == "safe":
        with suppress(UnreachableTargetError):
            estimate = traffic.answer(question.model_copy(update={"method": "msq"}))
            last.append(
                ("Without margin", f"{_needed(estimate, question)} by msq: an estimate, not a promise")
            )
            figures = estimate.model_dump(include={"method", "capacity_bps", "buffer_bytes"})
    return evidence, evidence.report(headline, first, last, estimate=figures)


def _most_flows(traffic: Traffic, question: Question, wanted: int) -> tuple[Evidence, Report]:
    """The headroom of an empty link, so that a real one would admit just as many."""
    service, stored = traffic.run.workspace, traffic.model.stored
    name = service.temporary_name(service.client.delete_link)
    service.client.put_link(name, **question.fields("capacity", "buffer", "target", "overhead"))
    flows = service.client.headroom(name, stored.name, version=stored.version).flows
    question = question.model_copy(update={"count": max(flows, 1)})
    evidence = Evidence(traffic, question, answer := traffic.answer(question))
    if not evidence.keeps_target and flows == 1:
        flows = 0
    subject = {0: "No such flow fits", 1: "1 such flow fits"}.get(flows, f"{flows:,} such flows fit")
    headline = (
        f"{'At most ' if evidence.is_floor and flows else ''}{subject} on {words.rate(answer.capacity_bps)} "
        f"for {_goal(question)} with a buffer of {_buffer(question)}."
    )
    if wanted:
        verdict = (
            "is too few" if wanted > flows else "may not be enough" if evidence.is_floor else "is enough"
        )
        headline += f" That {verdict} for {wanted:,}."
    if not flows and answer.stable:
        with suppress(UnreachableTargetError):
            one = question.model_copy(update={"buffer": None})
            if (needed := traffic.answer(one)).buffer_bytes > answer.buffer_bytes:
                headline += f" The bursts of one need a buffer of {_needed(needed, one)}."
    first: list[Row] = [
        ("Figures for", "1 flow" if question.count == 1 else f"{question.count:,} flows"),
        ("Buffer", words.buffer(answer.buffer_bytes, answer.capacity_bps)),
    ]
    return evidence, evidence.report(
        headline, first, [], Status.REFUSED if wanted > flows else Status.DONE, flows=flows
    )


def _goal(question: Question) -> str:
    return f"{words.measured(question.measure)} <= {words.chance(question.target or 0)}"


def _buffer(question: Question) -> str:
    assert question.buffer
    return (
        words.time(question.buffer.seconds) if question.buffer.seconds else words.size(question.buffer.bytes)
    )


def _needed(answer: Answer, question: Question) -> str:
    """Rounded up, so that the figure as printed keeps the target too."""
    if question.capacity is None:
        return words.rate(answer.capacity_bps, up=True)
    return words.buffer(answer.buffer_bytes, answer.capacity_bps, up=True)


def _draw_needs(axes: "Axes", evidence: Evidence) -> None:
    question, model, delays = evidence.question, evidence.traffic.model, evidence.delays(13)

    def needed(delay: float, method: str) -> float:
        point = {"capacity": None, "buffer": Buffer(seconds=delay), "method": method}
        with suppress(UnreachableTargetError):
            return evidence.traffic.answer(question.model_copy(update=point)).capacity_bps
        return math.nan

    for method in evidence.methods():
        with progress("Plotting"):
            axes.plot([at * 1e3 for at in delays], mega(needed(at, method) for at in delays), label=method)
    if evidence.replay:
        axes.axhline(evidence.replay.peak_bps / 1e6, color="black", linestyle=":", label="peak")
    axes.axhline(model.stored.mean_bps * question.count / 1e6, color="grey", linestyle="--", label="mean")
    evidence.mark(axes, evidence.answer.capacity_bps / 1e6)
    axes.set(xscale="log", ylim=(0, None), title=f"Capacity needed for {_goal(question)}")
    axes.set(xlabel="Buffer, as a delay (ms)", ylabel="Capacity (Mbit/s)")
