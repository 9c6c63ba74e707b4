"""Counters with a capture, against the replay of the fine trace that both were taken from.

The rule has one constant: the power of the level with which bursts grow. It is also judged with each
collection of traces given the power that the other collections would have chosen.
"""

import os
from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Row
from benchmarks.traces import Trial, collection_of, median_row, public_traces, share_row
from burstgate import models
from burstgate.models.measured.detail import DetailedCounters
from burstgate.numeric.arrays import Floats
from burstgate.traffic import Trace

_PLACES = (0, 0.5, 1)
_STEP, _WIDE_STEP, _SHORT_CAPTURE = 256, 4096, 1024
_LEAST_COUNTERS = 16
_GROWTHS = (0, 0.25, 0.5, 0.75, 1)
_MOST_ERROR = 0.08

_Pair = tuple[Trace, Trace]


def counters_of(trace: Trace, step: int) -> Trace:
    whole = trace.bytes[: len(trace) // step * step]
    return Trace(whole.reshape(-1, step).sum(axis=1), trace.bin_seconds * step)


def pairs_of(trace: Trace, step: int, bins: int) -> list[_Pair]:
    """The counters with a capture from the trace's start, middle and end. An empty capture is refused."""
    if len(trace) < _LEAST_COUNTERS * step:
        return []
    captures = (trace[round(place * (len(trace) - bins)) :][:bins] for place in _PLACES)
    return [(counters_of(trace, step), each) for each in captures if each.bytes.any()]


def with_a_tenth(trace: Trace) -> list[_Pair]:
    return pairs_of(trace, _STEP, len(trace) // 10)


def with_part_of_a_step(trace: Trace) -> list[_Pair]:
    return pairs_of(trace, _WIDE_STEP, _SHORT_CAPTURE)


def errors_by_growth(trial: Trial, counters: Trace, capture: Trace) -> Floats:
    """For each candidate power and each case, the capacity error of ``msq``."""
    model, both = models.fit("measured", counters, detail=capture).model, DetailedCounters(counters, capture)
    variants = (model.model_copy(update={"quantiles": both.quantiles(each).tolist()}) for each in _GROWTHS)
    return np.array([abs(trial.judge_load(each.load, "msq")[:, 0] - 1) for each in variants])


def held_out_errors(trials: dict[str, Trial]) -> Floats:
    """Each collection's errors, by the power whose median error is least in the others."""
    named = [(name, pair) for name, trial in trials.items() for pair in with_a_tenth(trial.seen)]
    errors = np.array([errors_by_growth(trials[name], *pair) for name, pair in named])
    collections = np.array([collection_of(name) for name, _ in named])
    best = [np.median(errors[collections != each], axis=(0, 2)).argmin() for each in collections]
    return errors[np.arange(len(errors)), best]


def _error_row(work: str, errors: Floats, at_most: float | None = None) -> Row:
    return median_row(f"{work}: median capacity error of `msq`", errors, "the need in replay", at_most)


def rows() -> Iterator[Row]:
    if "BURSTGATE_TEST_DATA" not in os.environ:
        return
    traces = public_traces()
    whole = {name: Trial(trace, trace) for name, trace in traces.items()}
    halves = [Trial.of_halves(trace) for trace in traces.values()]
    coarse = [(each, models.fit("measured", counters_of(each.seen, _STEP)).model) for each in whole.values()]
    alone = np.array([trial.judge_load(model.load, "msq")[:, 0] for trial, model in coarse])
    yield _error_row(f"counters {_STEP} bins wide, alone", abs(alone - 1))
    tenth = f"counters {_STEP} bins wide, with a tenth in detail"
    yield _error_row(f"{tenth}, collections left out", held_out_errors(whole), _MOST_ERROR)
    for work, trials, split, at_most in (
        (tenth, list(whole.values()), with_a_tenth, _MOST_ERROR),
        (f"{tenth}, on the following traffic", halves, with_a_tenth, None),
        (
            f"counters {_WIDE_STEP:,} bins wide, with a quarter of one step in detail",
            list(whole.values()),
            with_part_of_a_step,
            None,
        ),
    ):
        loads = [
            (trial, models.fit("measured", counters, detail=capture).model.load)
            for trial in trials
            for counters, capture in split(trial.seen)
        ]
        estimated = np.array([trial.judge_load(load, "msq")[:, 0] for trial, load in loads])
        yield _error_row(work, abs(estimated - 1), at_most)
        safe = np.array([trial.judge_load(load, "safe") for trial, load in loads])
        yield share_row(f"{work}: targets kept by `safe`", safe[..., 1])
        yield median_row(f"{work}: median capacity of `safe`", safe[..., 0], "the need in replay")
