import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from burstgate import models, queueing
from burstgate.errors import InvalidRequestError, LimitExceededError, UnsuitableTraceError
from burstgate.experiments.simulation import SimulationOptions, check_simulation, simulate
from burstgate.experiments.simulation.sources import Runs
from burstgate.traffic import Trace
from tests.support.noise import awkward_series, exact_fgn


def model(kind="mwm", seconds=1, **given):
    return models.build(kind, seconds, {"mean": 7, "std": 7, "hurst": 0.6, "scales": 8} | given)


def run(source, seed=0, **options):
    return simulate(source, SimulationOptions(**options), seed)


def codes(found):
    return {warning.code for warning in found.warnings}


def covers(interval, truth):
    return interval.low <= truth <= interval.high


def by_hand(series, capacity, buffer):
    waiting, lengths, lost = 0, [], 0
    for amount in series:
        waiting = max(waiting + amount - capacity, 0)
        lost += max(waiting - buffer, 0)
        waiting = min(waiting, buffer)
        lengths.append(waiting)
    return np.array(lengths), lost


@given(
    st.lists(st.integers(0, 30), min_size=16, max_size=99).filter(any), st.integers(1, 30), st.integers(0, 60)
)
def test_a_replay_is_the_queue_worked_by_hand(series, capacity, buffer):
    found = run(Trace(np.array(series), 0.5), capacity=capacity * 16, buffers=[buffer])
    lengths, lost = by_hand(series, capacity, np.inf)[0], by_hand(series, capacity, buffer)[1]
    assert found.bins == len(series)
    assert found.max_queue_bytes == lengths.max()
    assert found.mean_delay_seconds.value == pytest.approx(lengths.mean() / capacity * 0.5)
    assert found.buffers[0].overflow.value == pytest.approx(np.mean(lengths > buffer))
    assert found.buffers[0].loss_ratio.value == pytest.approx(lost / sum(series))


def test_intervals_hold_the_random_walks_closed_form():
    """The queue steps up with probability 0.45, else down: its length is geometric, and slow to change."""
    ratio, hits = 0.45 / 0.55, []
    for seed in range(150):
        series = 2.0 * (np.random.default_rng(seed).random(2**14) < 0.45)
        found = run(Trace(series, 1), capacity=8, buffers=[3, 15, 30])
        loss = (1 - ratio) * ratio**15 / (1 - ratio**16) * 0.45 / 0.9
        hits.append(
            [covers(each.overflow, ratio ** (each.buffer_bytes + 1)) for each in found.buffers]
            + [covers(found.buffers[1].loss_ratio, loss), covers(found.mean_queue_bytes, ratio / (1 - ratio))]
        )
    assert np.mean(hits, axis=0).min() >= 0.92
    assert found.buffers[0].overflow.high < 1.5 * found.buffers[0].overflow.low


def test_intervals_of_one_trace_allow_for_long_memory():
    found = [
        run(Trace(100 + 10 * exact_fgn(0.85, 2**13, seed), 1), capacity=112 * 8, buffers=[0]).buffers[0]
        for seed in range(200)
    ]
    truth = np.mean([each.overflow.value for each in found])
    assert np.mean([covers(each.overflow, truth) for each in found]) >= 0.85


def test_intervals_of_runs_hold_the_long_run_value():
    source, link = model(), {"capacity": 80, "buffers": [10, 60, 150]}
    lengths, _ = by_hand(source.synthesize(2**21, 999).tolist(), 10, np.inf)
    truths = [np.mean(lengths > size) for size in link["buffers"]]
    found = [run(source, seed, runs=16, length=2048, **link).buffers for seed in range(80)]
    hits = [[covers(each.overflow, truth) for each, truth in zip(row, truths, strict=True)] for row in found]
    assert np.mean(hits, axis=0).min() >= 0.9


def test_an_overflow_that_was_never_seen_is_not_ruled_out():
    found = run(model(), runs=4, length=1000, buffers=["1GB"])
    overflow = found.buffers[0].overflow
    assert overflow.value == 0
    assert overflow.high > 3 / found.bins
    assert "few_overflows" in codes(found)


def test_the_published_setting_replays_to_its_reference_value():
    found = run(model(scales=15), capacity=80, buffers=[100], runs=16).buffers[0]
    assert found.overflow.value == pytest.approx(7.9e-3, rel=0.12)
    assert found.predicted == pytest.approx(6.515e-3, rel=0.03)


@pytest.mark.parametrize("kind", ["mwm", "fgn", "wig"])
def test_flows_of_a_mix_are_independent(kind):
    runs = Runs.plan([(model(kind), 5), (model(kind), 4)], SimulationOptions(runs=4, length=2**14))
    played = np.concatenate(list(runs.play(0, lambda _: None)))
    assert (played.mean(), played.std()) == pytest.approx((63, 21), rel=0.03)


def test_a_wider_bin_is_spread_and_a_constant_sets_no_bin():
    background = models.build("constant", 1e-6, {"mean": 1e-3})
    found = run(
        [(model(seconds=0.01), 1), (model(seconds=0.025), 2), (background, 3)], runs=4, duration="5min"
    )
    assert (found.bin_seconds, found.bins) == (0.01, 4 * 30_000)
    assert found.mean_bps == pytest.approx(8 * (700 + 560 + 3000), rel=0.01)


def test_a_seed_fixes_the_result():
    first, again, other = (run(model(), seed, runs=4, length=500) for seed in (1, 1, 2))
    assert first == again
    assert first.mean_queue_bytes != other.mean_queue_bytes


def test_overload_is_named_and_loses_the_excess():
    found = run(models.build("constant", 1, {"mean": 10}), utilization=2, runs=4, length=400, buffers=["2s"])
    assert not found.stable
    assert "overload" in codes(found)
    assert (found.buffers[0].buffer_bytes, found.buffers[0].loss_ratio.value) == (10, 0.5)


def test_a_run_too_short_for_its_queue_is_named():
    assert "short_run" in codes(run(model("fgn", hurst=0.9), utilization=0.98, runs=4, length=500))


def test_runs_too_short_to_fill_a_buffer_are_named_though_no_queue_shows_it():
    """The slow flow's bin alone overloads the link a fifth of the time, and outlasts a short run."""
    flows = [(model("fgn", 0.001, mean=100, std=20), 1), (model("fgn", 1, mean=1e5, std=2e4), 1)]
    link = {"capacity": "217kB/s", "buffers": ["15kB"]}
    short, long = run(flows, runs=128, duration="0.2s", **link), run(flows, runs=16, duration="100s", **link)
    assert short.buffers[0].overflow.high < long.buffers[0].overflow.low
    assert "short_run" in codes(short)
    assert "short_run" not in codes(long)


def test_a_buffer_that_no_burst_fills_does_not_make_a_run_short():
    assert "short_run" not in codes(run(model(scales=15), runs=4, length=4096, buffers=["1GB"]))


def test_the_delay_of_bytes_is_the_mean_wait_in_a_first_come_queue():
    series = np.tile(np.r_[np.full(50, 30), np.zeros(950)], 4).astype(int)
    arrivals = np.concatenate([at + (np.arange(n) + 0.5) / n for at, n in enumerate(series) if n])
    free, waits = 0, []
    for time in arrivals:
        waits.append(max(free - time, 0))
        free = time + waits[-1] + 1 / 10
    found = run(Trace(series, 0.01), capacity="1kB/s")
    assert found.mean_byte_delay_seconds.value == pytest.approx(np.mean(waits) * 0.01, rel=0.01)
    assert found.mean_delay_seconds.value == pytest.approx(0.15 * np.mean(waits) * 0.01, rel=0.01)


def test_only_negative_bins_of_the_whole_mix_are_named():
    assert "negative_values" in codes(run(model("fgn"), runs=4, length=500))
    assert "negative_values" not in codes(run([(model("fgn"), 1000)], runs=4, length=500))


def test_one_faulty_buffer_is_one_fault():
    with pytest.raises(ValidationError, match="1 validation error"):
        SimulationOptions(buffers=["big"])


def test_progress_rises_to_one_and_can_stop_the_work():
    shares, options = [], SimulationOptions(runs=4, length=100)
    simulate([(model(), 3)], options, 0, shares.append)
    assert shares == sorted(shares)
    assert (len(shares), shares[-1]) == (13, 1)
    with pytest.raises(ZeroDivisionError):
        simulate(model(), options, 0, lambda share: 1 / (share < 0.5))


@pytest.mark.parametrize(
    ("source", "options", "error"),
    [
        ([(model(), 10**9)], {}, LimitExceededError),
        ([(model(), 1000)], {"length": 2**22}, LimitExceededError),
        (model(), {"duration": "1000d"}, LimitExceededError),
        (model(), {"duration": "1ms"}, LimitExceededError),
        ([], {}, InvalidRequestError),
        ([(model(), 0)], {}, InvalidRequestError),
        (Trace(np.ones(99), 1), {"runs": 5}, InvalidRequestError),
        (Trace(np.ones(9), 1), {}, UnsuitableTraceError),
        (Trace(np.zeros(99), 1), {}, UnsuitableTraceError),
        (model(), {"capacity": 1, "utilization": 0.5}, ValidationError),
        (model(), {"capacity": "fast"}, ValidationError),
        (model(), {"utilization": True}, ValidationError),
        (model(), {"buffers": []}, ValidationError),
        (model(), {"buffers": [1] * 65}, ValidationError),
    ],
)
def test_what_cannot_be_done_is_refused_before_any_work(source, options, error):
    with pytest.raises(error):
        check_simulation(source, SimulationOptions(**options))


def test_options_survive_json():
    options = SimulationOptions(capacity="1Gbps", buffers=["10us", "1MiB", 0], duration="2min")
    assert SimulationOptions.model_validate_json(options.model_dump_json()) == options


@pytest.mark.parametrize("options", [{}, {"capacity": 1e-12}, {"capacity": 1e18}, {"utilization": 1}])
def test_awkward_traces_give_finite_ordered_intervals(options):
    for name, series in awkward_series(301).items():
        if series.any():
            found = run(Trace(series, 0.01), **options)
            json.dumps(found.model_dump(), allow_nan=False)
            for each in found.buffers:
                for share in (each.overflow, each.loss_ratio):
                    assert 0 <= share.low <= share.value <= share.high <= 1, name


def test_whole_packets_queue_where_a_fluid_does_not():
    trace = Trace(np.full(160, 2000.0), 1, packets=np.full(160, 2.0))
    link = {"capacity": "4000B/s", "buffers": [500, 1000]}
    assert simulate(trace, SimulationOptions(**link)).max_queue_bytes == 0
    found = simulate(trace, SimulationOptions(**link, packets=True))
    assert (found.packets, found.max_queue_bytes, found.mean_queue_bytes.value) == (True, 1000, 250)
    assert [(each.overflow.value, each.loss_ratio.value) for each in found.buffers] == [(0.25, 1), (0, 0)]
    assert "bin_wider_than_buffer" in {warning.code for warning in found.warnings}


def test_two_calls_at_random_phases_collide_as_often_as_their_packets_overlap():
    call = models.build("constant", 0.02, {"mean": 214, "packet_bytes": 214, "at_once": True})
    options = SimulationOptions(capacity=8 * 250 / 0.005, buffers=[250], overhead=36, runs=1000, length=16)
    found = simulate([(call, 2)], options, seed=1)
    assert (found.packets, found.utilization) == (True, pytest.approx(0.5))
    assert found.mean_bps == pytest.approx(2 * 250 * 8 / 0.02)
    # Half of all pairs of phases overlap, and then one of the two calls is lost.
    assert found.buffers[0].loss_ratio.value == pytest.approx(0.25, abs=0.025)


def test_periodic_packets_get_many_short_runs_since_only_their_phases_vary():
    call = models.build("constant", 0.02, {"mean": 214, "packet_bytes": 214, "at_once": True})
    trunk = Runs.plan([(call, 200)], SimulationOptions())
    assert (trunk.count, trunk.bins) == (1024, 40)
    assert Runs.plan([(call, 200)], SimulationOptions(duration=60)).count == 32


def test_the_prediction_follows_the_measure():
    model = models.build("mwm", 1, {"mean": 7, "std": 7, "hurst": 0.6, "scales": 10})
    options = SimulationOptions(capacity=80, buffers=[30], runs=8, length=2**13, measure="loss")
    found = simulate(model, options).buffers[0]
    assert found.predicted == queueing.tail(model.load, 80, 30, "msq", "loss").probability
