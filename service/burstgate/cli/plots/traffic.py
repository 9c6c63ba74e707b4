"""Traffic against time, beside its histogram."""

import numpy as np

from burstgate.cli.plots.canvas import Canvas
from burstgate.cli.shell import words
from burstgate.schemas.traces import View


def draw_traffic(canvas: Canvas, view: View, title: str) -> None:
    step = words.time(view.step_seconds)
    with canvas.panels(title, columns=2) as (left, right):
        times = view.start_seconds + np.arange(len(view.mean_bps)) * view.step_seconds
        if view.bins_per_point > 1:
            left.plot(
                times, np.array(view.peak_bps) / 1e6, color="silver", linewidth=0.7, label="fullest bin"
            )
        left.plot(times, np.array(view.mean_bps) / 1e6, linewidth=0.8, label=f"mean over {step}")
        left.set(title="Rate", xlabel="Time (s)", ylabel="Rate (Mbit/s)")
        right.stairs(view.histogram.counts, np.array(view.histogram.edges_bps) / 1e6, fill=True)
        right.set(title="Histogram", xlabel=f"Mean rate over {step} (Mbit/s)", ylabel="Count")
