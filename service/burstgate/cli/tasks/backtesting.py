"""A backtest."""

from pathlib import Path
from typing import Any

from burstgate.cli.plots import Canvas
from burstgate.cli.plots.backtest import draw_backtest
from burstgate.cli.shell import words
from burstgate.cli.shell.flags import Reading
from burstgate.cli.shell.report import Report, Table
from burstgate.cli.shell.run import Run
from burstgate.cli.sources.checks import checked
from burstgate.cli.sources.finding import find_trace
from burstgate.cli.tasks.traces import trace_rows
from burstgate.experiments.backtest import BacktestOptions
from burstgate.warnings import BurstgateWarning


def backtest(run: Run, source: str, reading: Reading, plot: Path | None, **choices: Any) -> Report:
    options, canvas = checked(BacktestOptions, **choices), Canvas.open(run, plot, source)
    trace = find_trace(run, source, reading)
    summary, found = trace.summary(), trace.backtest(options)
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
    halves = [
        ("Fitted", f"{found.fitted_bins:,} bins, mean {words.rate(found.fitted_mean_bps)}"),
        ("Replayed", f"{found.replayed_bins:,} bins, mean {words.rate(found.replayed_mean_bps)}"),
    ]
    if canvas:
        draw_backtest(canvas, found)
    warnings = [*summary.warnings, *found.warnings]
    return Report(
        found.model_dump() | {"trace": summary, "warnings": warnings},
        found.summary,
        [
            Table(scores, ("Sized by", "Median error", "Given / needed", "Targets kept")),
            Table(cases, ("Buffer", "Target", "The replay needs")),
            Table([*trace_rows(summary), *halves]),
        ],
        [
            *warnings,
            *(
                BurstgateWarning(each.code, f"{each.name} was left out. {each.detail}")
                for each in found.skipped
            ),
        ],
    )
