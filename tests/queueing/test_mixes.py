"""Sums of independent flows."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from burstgate import models
from burstgate.queueing import METHODS, combine, curve, headroom, least_capacity, replay, tail, terms
from burstgate.units import Buffer
from tests.support.loads import BIN, bursty_series, codes, fitted, short_form


@pytest.mark.parametrize("method", METHODS)
def test_one_flow_gives_its_own_tail(method):
    load = short_form("mwm").load
    assert tail(combine([(load, 1), (short_form("wig").load, 0)]), 20, 300, method) == tail(
        load, 20, 300, method
    )


def test_a_constant_flow_only_takes_capacity():
    load, constant = short_form("mwm").load, models.build("constant", 1, {"mean": 5}).load
    mixed = tail(combine([(load, 1), (constant, 2)]), 100, 300).probability
    assert mixed == pytest.approx(tail(load, 20, 300).probability, rel=1e-9)


@pytest.mark.parametrize("count", [100, 10_000, 10**8])
@pytest.mark.parametrize("target", [1e-2, 1e-6, 1e-10])
def test_many_gaussian_flows_give_the_closed_form(count, target):
    mix, buffer = combine([(short_form("wig").load, count)]), 50 * count**0.5
    capacity = least_capacity(mix, Buffer(buffer), target).capacity_bps
    r = 2.0 ** np.arange(16)
    exact = -np.expm1(stats.norm.logcdf(buffer + capacity * r, 7 * count * r, 7 * count**0.5 * r**0.8).sum())
    assert exact == pytest.approx(target, rel=0.03, abs=0)


def test_flows_of_different_bins_add_in_time():
    fine, coarse = short_form("wig", 7, 3, 0.7, 12), short_form("wig", 40, 30, 0.9, 6, bin_seconds=40)
    found = terms(combine([(fine.load, 30), (coarse.load, 20)]), 420, 100)
    assert len(found) == 13
    for term in found[:10]:
        r = term.time_scale_seconds / 8
        coarse_variance = 900 * (r / 5) ** (2 if r < 5 else 1.8)
        exact = stats.norm.sf(100 + 420 * r, 370 * r, np.sqrt(30 * 9 * r**1.4 + 20 * coarse_variance))
        assert term.probability == pytest.approx(exact, rel=0.03, abs=1e-14)


def test_one_bursty_flow_is_not_lost_among_smooth_ones():
    bursty, smooth = short_form("mwm", 10, 20, 0.75, 12), short_form("mwm", 10, 2, 0.6, 12)
    assert 8e-4 < tail(combine([(bursty.load, 1), (smooth.load, 20)]), 280, 400).probability < 1.2e-3


@pytest.mark.parametrize("count", [2, 7, 60])
def test_a_sum_of_exponential_bins_is_a_gamma(count):
    series = stats.expon.ppf((np.arange(2**16) + 0.5) / 2**16)
    mix = combine([(fitted("measured", np.random.default_rng(0).permutation(series)).model.load, count)])
    for probability in (0.1, 1e-3):
        level = stats.gamma.isf(probability, count)
        assert terms(mix, level, 0)[0].probability == pytest.approx(probability, rel=0.06)


@pytest.mark.parametrize("count", [2, 3, 10, 50])
@pytest.mark.parametrize("on_share", [0.03, 0.11, 0.5, 0.97])
@pytest.mark.parametrize("target", [1e-2, 1e-4, 1e-7])
def test_safe_covers_flows_that_are_either_off_or_at_their_peak(count, on_share, target):
    series = np.random.default_rng(0).permutation(np.arange(40_000) < 40_000 * on_share) * 1000
    mix = combine([(fitted("measured", series).model.load, count)])
    capacity = least_capacity(mix, Buffer(0), target, "safe").capacity_bps
    assert stats.binom.sf(capacity // 1000, count, on_share) <= target


def test_a_mix_is_sized_as_replay_finds():
    def error(seed):
        series, rng = bursty_series(seed=seed), np.random.default_rng(seed)
        shifts = rng.integers(len(series), size=(30, 10))
        total = np.concatenate([sum(np.roll(series, shift) for shift in each) for each in shifts])
        mix = combine([(fitted("measured", series).model.load, 10)])
        needed = replay.needed_capacity(total, 100, 1e-3)
        assert least_capacity(mix, Buffer(100), 1e-3, "safe").capacity_bps > needed
        return abs(least_capacity(mix, Buffer(100), 1e-3).capacity_bps / needed - 1)

    assert np.median([error(seed) for seed in range(7)]) <= 0.03


def test_the_margin_for_bursts_shrinks_as_flows_are_added():
    load = replace(fitted("measured", bursty_series()).model.load, fitted_bins=None)
    margins = []
    for count in (10, 100, 1000, 10_000):
        safe, msq = (
            least_capacity(combine([(load, count)]), Buffer(50 * count), 1e-4, m) for m in ("safe", "msq")
        )
        margins.append(safe.capacity_bps / msq.capacity_bps - 1)
    assert margins == sorted(margins, reverse=True)
    assert 0 < margins[-1] < 0.02


@given(st.permutations([("mwm", 2), ("wig", 5), ("mwm", 1), ("wig", 1)]))
def test_the_order_of_arrival_changes_nothing(flows):
    mix = combine((short_form(kind).load, count) for kind, count in flows)
    assert tail(mix, 120, 200) == tail(
        combine([(short_form("wig").load, 6), (short_form("mwm").load, 3)]), 120, 200
    )


@pytest.mark.parametrize("target", [1e-3, 1e-9])
@pytest.mark.parametrize("method", ["msq", "safe"])
def test_headroom_is_the_count_before_the_first_refusal(target, method):
    present, load = [(short_form("wig", scales=10).load, 3)], short_form("mwm", scales=10).load
    found = [tail(combine([*present, (load, n)]), 400, 500, method).probability for n in range(1, 60)]
    expected = next(index for index, probability in enumerate(found) if probability > target)
    assert headroom(present, load, 400, 500, target, method) == expected > 0
    assert all(probability > target for probability in found[expected:])


def test_a_flow_measured_in_bins_longer_than_the_buffer_is_doubted_alone_and_among_finer_ones():
    polled, call = fitted("measured", bursty_series()).model.load, short_form("mwm", bin_seconds=BIN / 8).load
    mix, capacity = combine([(polled, 1), (call, 3)]), 400

    def is_doubted(load, seconds):
        answers = [ask(load, capacity, seconds * capacity / 8) for ask in (tail, curve)]
        (verdict,) = {"bin_wider_than_buffer" in codes(answer) for answer in answers}
        return verdict

    assert [is_doubted(load, BIN / 2) for load in (polled, mix, call)] == [True, True, False]
    assert not any(is_doubted(load, BIN) for load in (polled, mix))
    assert not is_doubted(call, 0)


@pytest.mark.parametrize(("count", "calls"), [(1, 0), (3, 0), (1, 1), (3, 5)])
def test_a_constant_rate_is_doubted_only_if_it_was_fitted_to_a_trace(count, calls):
    flattened = fitted("constant", bursty_series()).model
    declared = models.build("constant", BIN, {"mean": flattened.mean})
    doubted, trusted = (
        tail(combine([(model.load, count), (short_form("mwm").load, calls)]), 400, 10, "safe")
        for model in (flattened, declared)
    )
    assert doubted.probability == trusted.probability
    assert codes(doubted) - codes(trusted) == {"parametric_model", "beyond_data", "bin_wider_than_buffer"}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [1, 7, 10**9])
def test_constant_flows_need_just_the_sum_of_their_rates(method, count):
    fast, slow = (models.build("constant", width, {"mean": 160}).load for width in (0.02, 0.3))
    sizing = least_capacity(combine([(fast, count), (slow, 3)]), Buffer(0), 1e-9, method)
    assert sizing.capacity_bps == pytest.approx(64_000 * count + 12_800, rel=1e-7)
    assert not sizing.tail.warnings


@pytest.mark.parametrize("kind", ["measured", "mwm", "wig"])
def test_the_error_of_a_fitted_mean_is_that_of_the_sample_mean(kind):
    samples = np.random.default_rng(0).gamma(4, 25, (30, 1024))
    errors = np.array([fitted(kind, sample).model.load.mean_error for sample in samples])
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(50 / 32, rel=0.25)


def test_many_flows_share_the_error_of_their_models_mean():
    load, declared = fitted("measured", bursty_series()).model.load, short_form("mwm").load

    def is_doubted(flow, count):
        mix = combine([(flow, count)])
        sizing = least_capacity(mix, Buffer(50 * count), 1e-4)
        answers = sizing.tail, curve(mix, sizing.capacity_bps, sizing.buffer_bytes)
        (verdict,) = {"mean_uncertain" in codes(answer) for answer in answers}
        return verdict

    assert [is_doubted(load, 3), is_doubted(load, 10_000), is_doubted(declared, 10_000)] == [
        False,
        True,
        False,
    ]
