"""The headline figures of the docs hold on the public traces."""

import numpy as np
import pytest

from benchmarks.fidelity import capacity_ratios
from benchmarks.traces import Trial
from benchmarks.video_mixes import superpose
from burstgate import models, queueing
from tests.support.shared_data import shared_traces

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def traces():
    return list(shared_traces().values())


def judged(trials, method):
    """Each case's capacity over its need, and whether it kept its target."""
    outcomes = [trial.judge_load(models.fit("measured", trial.seen).model.load, method) for trial in trials]
    return np.concatenate(outcomes).T


def median_error(ratios):
    return np.median(np.abs(ratios - 1))


def test_msq_sizes_the_fitted_traffic_as_replay_does(traces):
    ratios, _ = judged([Trial(trace, trace) for trace in traces], "msq")
    assert median_error(ratios) <= 0.025


def test_safe_keeps_most_targets_on_the_following_traffic_with_time_running_both_ways(traces):
    both_ways = (each for trace in traces for each in (trace, trace[::-1]))
    ratios, kept = judged(map(Trial.of_halves, both_ways), "safe")
    assert kept.mean() >= 0.88
    assert np.median(ratios) <= 1.25


def test_msq_sizes_mixes_of_videos_as_replay_of_many_shifts_does(traces):
    videos = [trace for trace in traces if trace.bin_seconds == 0.04]
    rng, ratios = np.random.default_rng(0), []
    loads = [models.fit("measured", video).model.load for video in videos]
    for size in (2, 5, 10, 20, 30):
        chosen = rng.integers(len(videos), size=size)
        total = superpose([videos[k] for k in chosen], 16, rng)
        mix = queueing.combine((loads[k], 1) for k in chosen)
        ratios.append(Trial(total, total).judge_load(mix, "msq")[:, 0])
    assert median_error(np.array(ratios)) <= 0.03


@pytest.mark.parametrize(("kind", "most_error"), [("measured", 0.05), ("lsystem", 0.15)])
def test_drawn_traffic_needs_the_capacity_of_the_original(traces, kind, most_error):
    ratios = [
        capacity_ratios(Trial(trace, trace), [models.fit(kind, trace).model.synthesize(len(trace), seed)])
        for seed, trace in enumerate(traces)
    ]
    assert median_error(np.array(ratios)) <= most_error
