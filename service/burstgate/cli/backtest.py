"""``burstgate backtest``."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from burstgate.cli.common import options, words
from burstgate.cli.common.options import Given
from burstgate.cli.common.report import Report, Table, ordered
from burstgate.cli.common.rows import trace_rows
from burstgate.cli.common.run import Run
from burstgate.cli.common.sources import find_trace
from burstgate.cli.common.verb import verb
from burstgate.cli.plots import Canvas
from burstgate.schemas.backtest import Backtest, BacktestOptions
from burstgate.warnings import BurstgateWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@verb()
@click.argument("source")
@options.options("choices", BacktestOptions)
@options.plot
@options.reading
def backtest(run: Run, source: str, choices: Given, plot: Path | None, reading: Given) -> Report:
    """Check on your own traffic whether the answers hold.

    Models are fitted to the start of the trace and size a link, through which the rest is replayed.
    SOURCE is a capture, table or array, - for stdin, or the name of a stored trace.

    \b
    burstgate backtest capture.pcap --buffer 10ms,100ms --target 0.1%
    """
    choices, canvas = options.sendable(BacktestOptions, **choices), Canvas.open(run, plot, source)
    trace, service = find_trace(run, source, reading), run.workspace
    job = service.finish(service.client.backtest(trace.name, **choices), "Backtesting")
    found = service.client.backtest_result(job)
    scores = [
        (
            score.name,
            words.share(score.median_error),
            f"{score.median_capacity_ratio:.2f}",
            f"{sum(each.target_kept for each in score.predictions)} of {len(score.predictions)}",
        )
        for score in (*found.scores, *found.rules)
    ]
    cases = [
        (
            words.buffer(case.buffer_bytes, case.capacity_bps),
            words.chance(case.target),
            words.rate(case.capacity_bps),
        )
        for case in found.cases
    ]
    form = "whole packets" if found.packets else "a fluid"
    halves = [
        ("Fitted", f"{found.fitted_bins:,} bins, mean {words.rate(found.fitted_mean_bps)}"),
        ("Replayed", f"{found.replayed_bins:,} bins, mean {words.rate(found.replayed_mean_bps)}, as {form}"),
    ]
    if canvas:
        _draw(canvas, found)
    warnings = ordered([*trace.summary.warnings, *found.warnings])
    skipped = [
        BurstgateWarning(each.code, f"{each.name} was left out. {each.detail}") for each in found.skipped
    ]
    return Report(
        found.model_dump() | {"trace": trace.summary, "warnings": warnings},
        found.summary,
        [
            Table(scores, ("Sized by", "Median error", "Given / needed", "Targets kept")),
            Table(cases, ("Buffer", f"Target for {found.measure}", "The replay needs")),
            Table([*trace_rows(trace.summary), *halves]),
        ],
        [*warnings, *skipped],
    )


def _draw(canvas: Canvas, found: Backtest) -> None:
    title = f"Fitted to {found.fitted_bins:,} bins, and replayed on {found.replayed_bins:,}"
    title += " others." if found.held_out else " of the same."
    with canvas.panels(title, columns=2) as (left, right):
        _capacities(left, found)
        _tails(right, found)


def _capacities(axes: "Axes", found: Backtest) -> None:
    scores = [*found.scores, *found.rules]
    for kept, style, label in ((True, "C0o", "target kept"), (False, "C3x", "target missed")):
        points = [
            (case.capacity_ratio, place)
            for place, score in enumerate(scores)
            for case in score.predictions
            if case.target_kept == kept
        ]
        axes.plot(
            [ratio for ratio, _ in points], [place for _, place in points], style, label=label, alpha=0.7
        )
    axes.axvline(1, color="black", linewidth=1)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_yticks(range(len(scores)), [score.name for score in scores])
    axes.set(ylim=(len(scores) - 0.5, -0.5), title="Capacity for each buffer and target")
    axes.set_xlabel("Capacity given / capacity that the replay needs")


def _tails(axes: "Axes", found: Backtest) -> None:
    tail = found.tail
    delays = [size * 8e3 / tail.capacity_bps for size in tail.buffers_bytes]
    kinds = list(dict.fromkeys(score.kind for score in found.scores))
    for score in found.scores:
        is_promise = score.method == "safe"
        if score.tail and (not is_promise or score.kind == found.safe_kind):
            colour = f"C{kinds.index(score.kind)}"
            axes.plot(delays, score.tail, "--" if is_promise else "-", color=colour, label=score.name)
    axes.plot(delays, [share or math.nan for share in tail.replay], "k.", label="replay")
    axes.set(yscale="log", ylim=(0.01 / found.replayed_bins, 1.5), xscale="log" if all(delays) else "linear")
    axes.set(title=f"{found.measure.capitalize()} on {words.rate(tail.capacity_bps)}")
    axes.set(xlabel="Buffer, as a delay (ms)", ylabel=words.capital(words.measured(found.measure)))
