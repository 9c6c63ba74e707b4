"""``burstgate tail``."""

from pathlib import Path
from typing import Any

import click

from burstgate.cli.common import options, words
from burstgate.cli.common.answers import Evidence, Question, Traffic
from burstgate.cli.common.options import Given
from burstgate.cli.common.report import Report, Status, progress
from burstgate.cli.common.run import Run
from burstgate.cli.common.sources import find_model
from burstgate.cli.common.verb import verb
from burstgate.cli.plots import Canvas

_TARGET_HELP = "Such as 1e-4 or 0.1%. Also say whether the traffic fits; if not, the status is 3."


@verb()
@click.argument("source", required=False)
@options.options("link", Question, help={"target": _TARGET_HELP})
@options.plot
@options.model_source
def tail(run: Run, link: Given, plot: Path | None, **source: Any) -> Report:
    """Give a link's probability of overflow, or its loss.

    SOURCE is a file of traffic, a model's JSON, - for stdin, or the name of a stored model or trace.

    \b
    burstgate tail capture.pcap --capacity 40Mbps --buffer 10ms
    """
    options.all_given(link, "capacity", "buffer")
    question, canvas = options.checked(Question, **link), Canvas.open(run, plot, source["source"])
    traffic = Traffic(run, find_model(run, **source, delay=question.delay))
    with progress("Computing"):
        answer = traffic.answer(question)
    evidence = Evidence(traffic, question, answer)
    buffer = words.buffer(answer.buffer_bytes, answer.capacity_bps)
    place, fits = f"{words.rate(answer.capacity_bps)} with a buffer of {buffer}", evidence.keeps_target
    if question.target is None:
        figure = f"{'at least ' if evidence.is_floor else ''}{words.chance(answer.probability)}"
        headline = f"{words.capital(words.measured(question.measure))} is {figure} on {place}."
    else:
        verdict = "does not fit" if not fits else "may or may not fit" if evidence.is_floor else "fits"
        headline = f"The traffic {verdict} {place}, at a target of {words.chance(question.target)}."
    if canvas:
        with canvas.panels(headline, columns=1) as (axes,):
            evidence.draw_tail(axes)
    return evidence.report(headline, [], [], Status.REFUSED if fits is False else Status.DONE, fits=fits)
