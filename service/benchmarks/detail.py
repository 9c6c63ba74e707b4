"""Counters with a capture, against the replay of the whole fine trace that both were taken from."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Row
from benchmarks.traces import Trial, median_row, public_traces, share_row
from burstgate import models
from burstgate.queueing import Load
from burstgate.traffic import Trace

_PLACES = (0, 0.5, 1)
_STEP, _WIDE_STEP, _SHORT_CAPTURE = 256, 4096, 1024
_LEAST_COUNTERS = 16


def counters_of(trace: Trace, step: int) -> Trace:
    whole = trace.bytes[: len(trace) // step * step]
    return Trace(whole.reshape(-1, step).sum(axis=1), trace.bin_seconds * step)


def detailed(trace: Trace, step: int, bins: int) -> list[Load]:
    """The counters with a capture from the trace's start, middle and end. An empty capture is refused."""
    captures = [trace[round(place * (len(trace) - bins)) :][:bins] for place in _PLACES]
    counters = counters_of(trace, step)
    return [models.fit("measured", counters, detail=each).model.load for each in captures if each.bytes.any()]


def _error_row(work: str, judged: list[np.typing.NDArray[np.float64]], at_most: float | None = None) -> Row:
    errors = abs(np.array(judged)[..., 0] - 1)
    return median_row(f"{work}: median capacity error of `msq`", errors, "the need in replay", at_most)


def rows() -> Iterator[Row]:
    trials = [Trial(trace, trace) for trace in public_traces().values()]
    alone = [(each, models.fit("measured", counters_of(each.seen, _STEP)).model.load) for each in trials]
    yield _error_row(
        f"counters {_STEP} bins wide, alone", [each.judge_load(load, "msq") for each, load in alone]
    )
    tenth = [(each, load) for each in trials for load in detailed(each.seen, _STEP, len(each.seen) // 10)]
    long = [each for each in trials if len(each.seen) >= _LEAST_COUNTERS * _WIDE_STEP]
    short = [(each, load) for each in long for load in detailed(each.seen, _WIDE_STEP, _SHORT_CAPTURE)]
    for work, pairs, at_most in (
        (f"counters {_STEP} bins wide, with a tenth of the trace in detail", tenth, 0.08),
        (f"counters {_WIDE_STEP:,} bins wide, with a quarter of one step in detail", short, None),
    ):
        yield _error_row(work, [trial.judge_load(load, "msq") for trial, load in pairs], at_most)
        safe = np.array([trial.judge_load(load, "safe") for trial, load in pairs])
        yield share_row(f"{work}: targets kept by `safe`", safe[..., 1])
        yield median_row(f"{work}: median capacity of `safe`", safe[..., 0], "the need in replay")
