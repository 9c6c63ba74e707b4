"""``burstgate analyze``."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from burstgate.cli.common import options, words
from burstgate.cli.common.options import Given
from burstgate.cli.common.report import Report, Row, Table, ordered, progress
from burstgate.cli.common.rows import trace_rows
from burstgate.cli.common.run import Run
from burstgate.cli.common.sources import find_trace
from burstgate.cli.common.verb import verb
from burstgate.cli.plots import Canvas, say_empty
from burstgate.schemas.analysis import Analysis, AnalysisOptions, Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ESTIMATORS = {
    "rs": "R/S",
    "variance_time": "Variance-time",
    "periodogram": "Periodogram",
    "whittle": "Whittle",
    "wavelet": "Wavelet",
}
_VERDICTS = {
    True: "The traffic is long-range dependent.",
    False: "The traffic shows no clear long-range dependence.",
    None: "Whether the traffic is long-range dependent cannot be told from this trace.",
}
_NO_CURVE = "The trace is too short or too even for this."


@verb()
@click.argument("source")
@options.options("choices", AnalysisOptions)
@options.plot
@options.reading
def analyze(run: Run, source: str, choices: Given, plot: Path | None, reading: Given) -> Report:
    """Estimate the Hurst parameter and other statistics.

    SOURCE is a capture, table or array, - for stdin, or the name of a stored trace.

    \b
    burstgate analyze capture.pcap --plot scaling.png
    """
    choices, canvas = options.sendable(AnalysisOptions, **choices), Canvas.open(run, plot, source)
    trace = find_trace(run, source, reading)
    with progress("Analysing"):
        found = run.workspace.client.analyze(trace.name, **choices)
    rows = trace_rows(trace.summary)
    rows += [
        ("Deviation", words.rate(found.std_bytes * 8 / found.bin_seconds)),
        ("Empty bins", words.share(found.empty_share)),
    ]
    if spectrum := found.multifractal_spectrum:
        rows.append(("Multifractal width", f"{spectrum.width:.2f}"))
    headline = _VERDICTS[found.long_range_dependent]
    if canvas:
        with canvas.panels(headline, columns=2, rows=2) as panels:
            for draw, axes in zip((_variance_time, _logscale, _spectrum, _hurst), panels, strict=True):
                draw(axes, found)
    estimates = [_row(name, estimate, found.bin_seconds) for name, estimate in found.hurst]
    hurst = Table(estimates, ("Estimator", "H", "95 % interval", "Time scales"), text_columns=4)
    warnings = ordered([*trace.summary.warnings, *found.warnings])
    document = found.model_dump() | {"trace": trace.summary, "warnings": warnings}
    return Report(document, headline, [hurst, Table(rows)], warnings)


def _row(name: str, estimate: Estimate, bin_seconds: float) -> Row:
    if estimate.value is None:
        return _ESTIMATORS[name], "-", "-", estimate.reason or "-"
    interval = "-" if estimate.low is None else f"{estimate.low:.3f} to {estimate.high:.3f}"
    scales = " to ".join(words.time(bins * bin_seconds) for bins in estimate.scale_bins or ())
    return _ESTIMATORS[name], f"{estimate.value:.3f}", interval, scales or "-"


def _variance_time(axes: "Axes", found: Analysis) -> None:
    axes.set_title("Variance-time plot")
    if not (plot := found.variance_time) or not plot.scale_bins:
        say_empty(axes, _NO_CURVE)
        return
    times = [bins * found.bin_seconds * 1e3 for bins in plot.scale_bins]
    variance = [each * (8e-6 / found.bin_seconds) ** 2 for each in plot.variance]
    independent = [variance[0] * times[0] / time for time in times]
    axes.loglog(times, variance, ".-", label="the trace")
    axes.loglog(times, independent, "--", color="grey", label="independent bins (H = 0.5)")
    axes.set(xlabel="Time scale (ms)", ylabel="Variance of the rate ((Mbit/s)²)")


def _logscale(axes: "Axes", found: Analysis) -> None:
    axes.set_title("Logscale diagram, with 95 % intervals")
    if not (diagram := found.logscale_diagram) or not diagram.octaves:
        say_empty(axes, _NO_CURVE)
        return
    times = [2**octave * found.bin_seconds * 1e3 for octave in diagram.octaves]
    axes.semilogx(times, diagram.log2_energy, ".-")
    axes.fill_between(times, diagram.low, diagram.high, alpha=0.2)
    axes.set(xlabel="Time scale (ms)", ylabel="log₂ of the wavelet energy (bytes²)")


def _spectrum(axes: "Axes", found: Analysis) -> None:
    axes.set_title("Multifractal spectrum")
    if not (spectrum := found.multifractal_spectrum):
        say_empty(axes, _NO_CURVE)
        return
    axes.plot(spectrum.alpha, spectrum.f, ".-", label="the trace")
    axes.plot(spectrum.mwm.alpha, spectrum.mwm.f, "--", label="its MWM")
    axes.set(xlabel="Hölder exponent α (below 1 is a burst)", ylabel="f(α)")


def _hurst(axes: "Axes", found: Analysis) -> None:
    axes.set_title("Hurst parameter, with 95 % intervals")
    estimates = [(name, estimate) for name, estimate in found.hurst if estimate.value is not None]
    if not estimates:
        say_empty(axes, _NO_CURVE)
        return
    for place, (_, estimate) in enumerate(estimates):
        axes.plot(estimate.value, place, "o", color="C0")
        if estimate.low is not None:
            axes.plot([estimate.low, estimate.high], [place, place], "|-", color="C0")
    axes.axvline(0.5, color="grey", linestyle="--")
    axes.axvline(1, color="grey", linestyle=":")
    axes.set_yticks(range(len(estimates)), [_ESTIMATORS[name] for name, _ in estimates])
    axes.set(xlabel="H", ylim=(len(estimates) - 0.5, -0.5))
