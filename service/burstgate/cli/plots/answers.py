"""The tail curve on a link, and the capacity needed against the buffer."""

import math
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from burstgate.cli.plots.canvas import Canvas
from burstgate.cli.shell import words
from burstgate.cli.shell.progress import progress
from burstgate.cli.sources.checks import checked
from burstgate.cli.sources.finding import Subject
from burstgate.errors import UnreachableTargetError, UnsuitableTraceError
from burstgate.experiments.simulation import SimulationOptions
from burstgate.numeric.arrays import Floats
from burstgate.schemas.answers import Answer, CapacityQuery, CurvesBody
from burstgate.units import LARGEST_QUANTITY

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARK = {"color": "C3", "marker": "o", "markersize": 8, "linestyle": "none", "zorder": 5, "clip_on": False}


def draw_tail(canvas: Canvas, subject: Subject, answer: Answer, target: float | None, title: str) -> None:
    with canvas.panels(title, columns=1) as (axes,):
        _tail(axes, subject, answer, target)


def draw_size(canvas: Canvas, subject: Subject, answer: Answer, target: float, title: str) -> None:
    with canvas.panels(title, columns=2) as (left, right):
        _needs(left, subject, answer, target)
        _tail(right, subject, answer, target)


def _tail(axes: "Axes", subject: Subject, answer: Answer, target: float | None) -> None:
    delays, capacity = _delays(subject, answer, 49), answer.capacity_bps
    sizes = (delays * capacity / 8).tolist()
    body = checked(CurvesBody, capacities=[capacity], buffers=sizes, methods=_methods(answer))
    for curve in subject.model.curves(body).curves:
        axes.plot(delays * 1e3, curve.probability[0], label=curve.method)
    if subject.trace:
        with suppress(UnsuitableTraceError):
            played = subject.trace.replay(checked(SimulationOptions, capacity=capacity, buffers=sizes))
            shares = [each.overflow.value or math.nan for each in played.buffers]
            label = "replay of the trace" if np.isfinite(shares).any() else "replay: no overflow"
            axes.plot(delays * 1e3, shares, "k.", label=label)
    if target is not None:
        axes.axhline(target, color="grey", linestyle="--", label="target")
    floor = max(min(answer.probability, target or 1) * 1e-3, 1e-15)
    if answer.probability >= floor:
        _mark(axes, answer, answer.probability)
    axes.set(xscale="log", yscale="log", ylim=(floor, 1.5), title=f"Overflow on {words.rate(capacity)}")
    axes.set(xlabel="Buffer, as a delay (ms)", ylabel="P(Q > buffer)")


def _needs(axes: "Axes", subject: Subject, answer: Answer, target: float) -> None:
    delays = _delays(subject, answer, 13)
    for method in _methods(answer):
        needed = np.full(len(delays), np.nan)
        with progress("Plotting") as done:
            for place, delay in enumerate(delays):
                done(place / len(delays))
                query = checked(CapacityQuery, buffer=f"{delay}s", target=target, method=method)
                with suppress(UnreachableTargetError):
                    needed[place] = subject.model.capacity(query).capacity_bps
        axes.plot(delays * 1e3, needed / 1e6, label=method)
    if subject.trace:
        axes.axhline(subject.trace.peak_bps() / 1e6, color="black", linestyle=":", label="peak")
    axes.axhline((subject.model.document.mean_bps or 0) / 1e6, color="grey", linestyle="--", label="mean")
    _mark(axes, answer, answer.capacity_bps / 1e6)
    axes.set(xscale="log", ylim=(0, None), title=f"Capacity needed for a target of {words.chance(target)}")
    axes.set(xlabel="Buffer, as a delay (ms)", ylabel="Capacity (Mbit/s)")


def _methods(answer: Answer) -> list[str]:
    """The answer's method, beside the promise or the estimate that it is not."""
    return [answer.method, "msq" if answer.method == "safe" else "safe"]


def _delays(subject: Subject, answer: Answer, count: int) -> Floats:
    """Three decades around the answer's buffer, in seconds."""
    middle = answer.buffer_bytes * 8 / answer.capacity_bps or subject.model.document.width
    longest = min(middle * 30, LARGEST_QUANTITY / max(answer.capacity_bps, 1))
    return np.geomspace(longest / 900, longest, count)


def _mark(axes: "Axes", answer: Answer, height: float) -> None:
    if answer.buffer_bytes:
        axes.plot(answer.buffer_bytes * 8e3 / answer.capacity_bps, height, label="the answer", **_MARK)  # type: ignore[arg-type]
