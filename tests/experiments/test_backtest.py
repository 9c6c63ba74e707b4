import json

import numpy as np
import pytest
from scipy import stats

from burstgate import models, queueing
from burstgate.errors import LimitExceededError, UnsuitableTraceError
from burstgate.experiments.backtest import BacktestOptions, backtest, check_backtest
from burstgate.experiments.packets import of_trace
from burstgate.queueing.packet_queue import Packets, needed_bps
from burstgate.traffic import Trace
from burstgate.units import Buffer, Target
from tests.support.noise import awkward_series
from tests.support.shared_data import each_entry, shared_path, shared_trace

BURSTY = np.random.default_rng(0).gamma(0.3, 1000, 30_001)


def run(series=BURSTY, kinds=("wig", "measured"), **options):
    return backtest(Trace(series, 0.01), BacktestOptions(kinds=kinds, **options))


def codes(found):
    return {warning.code for warning in found.warnings}


def overflow(series, capacity_bps, buffer):
    waiting = over = 0
    for amount in series.tolist():
        waiting = max(waiting + amount - capacity_bps / 800, 0)
        over += waiting > buffer
    return over / len(series)


@pytest.fixture(scope="module")
def found():
    return run(buffers=["2kB", "20ms"])


def test_the_needed_capacity_is_the_least_that_keeps_the_target_on_the_rest(found):
    assert (found.fitted_bins, found.replayed_bins, len(found.cases)) == (15_000, 15_001, 4)
    for case in found.cases:
        assert overflow(BURSTY[15_000:], case.capacity_bps, case.buffer_bytes) <= case.target
        assert overflow(BURSTY[15_000:], case.capacity_bps * 0.999, case.buffer_bytes * 0.999) > case.target
    assert found.cases[-1].buffer_bytes == pytest.approx(found.cases[-1].capacity_bps * 0.02 / 8)


def test_a_prediction_is_the_first_parts_model_replayed_on_the_rest(found):
    load = models.fit("wig", Trace(BURSTY[:15_000], 0.01)).model.load
    score = next(score for score in found.scores if score.name == "wig:msq")
    first, tail = score.predictions[0], found.tail
    assert queueing.tail(load, first.capacity_bps, 2000).probability == pytest.approx(0.01, rel=1e-4)
    assert first.overflow == overflow(BURSTY[15_000:], first.capacity_bps, 2000)
    assert score.tail[9] == pytest.approx(
        queueing.tail(load, tail.capacity_bps, tail.buffers_bytes[9]).probability
    )
    assert tail.replay[9] == overflow(BURSTY[15_000:], tail.capacity_bps, tail.buffers_bytes[9])


def test_on_bursty_traffic_the_gaussian_loses_and_safe_holds(found):
    assert (found.best_kind, found.best_method) == ("measured", "msq")
    assert (found.safe_kind, found.safe_held) == ("measured", True)
    assert next(score for score in found.scores if score.name == "wig:msq").target_kept == 0
    assert found.summary.startswith("Use the kind measured with the method safe: it kept 4 of 4 targets")
    assert "The closest estimate is measured:msq" in found.summary


def test_the_rules_of_thumb_see_only_the_fitted_part(found):
    seen = BURSTY[:15_000] * 800
    assert {rule.name: rule.predictions[0].capacity_bps for rule in found.rules} == pytest.approx(
        {
            "peak": seen.max(),
            "mean-plus-margin": 2 * seen.mean(),
            "gaussian": stats.norm.isf(0.01, seen.mean(), seen.std()),
            "pras": seen.mean() + np.sqrt(-2 * np.log(0.01)) * seen.std(),
        }
    )


def test_the_rule_of_pras_takes_the_variance_over_the_buffers_delay(found):
    rates = (BURSTY[:15_000:2] + BURSTY[1:15_000:2]) * 400
    expected = rates.mean() + np.sqrt(-2 * np.log(0.001) * rates.var())
    assert found.rules[-1].predictions[-1].capacity_bps == pytest.approx(expected)


def test_a_loss_target_is_scored_by_the_bytes_that_a_finite_buffer_drops():
    found = run(kinds=["measured"], buffers=["20kB"], targets=["1%"], measure="loss")
    waiting = lost = 0
    for amount in BURSTY[15_000:].tolist():
        waiting = max(waiting + amount - found.cases[0].capacity_bps / 800, 0)
        lost, waiting = lost + max(waiting - 20_000, 0), min(waiting, 20_000)
    assert lost / BURSTY[15_000:].sum() == pytest.approx(0.01, rel=0.002)
    assert found.scores[0].median_error < 0.15
    assert all(
        each.predictions[0].target_kept == (each.predictions[0].loss_ratio <= 0.01) for each in found.rules
    )


def test_frames_need_the_capacity_that_sends_one_whole_within_the_delay():
    options = BacktestOptions(kinds=["measured"], frames=True, overhead=24, targets=[0.01], measure="loss")
    found = backtest(Trace(np.full(200, 6000.0), 0.04), options)
    assert (found.packets, found.scores[0].median_error < 0.05) == (True, True)
    assert found.cases[0].capacity_bps == pytest.approx(5 * (1254 + 24) * 8 / 0.005, rel=2e-4)


def test_safe_is_said_to_fail_when_the_traffic_triples():
    found = run(np.r_[BURSTY, 3 * BURSTY])
    assert found.safe_held is False
    assert "% to its capacity: without that it kept only 0 of 6 targets" in found.summary
    assert "traffic_changed" in codes(found)


def test_a_failure_of_safe_is_told_by_its_worst_case():
    series = BURSTY.copy()
    series[20_000::500] = 20_000
    found = run(series, kinds=["measured"], buffers=[0], targets=[0.1, 0.05, 0.001])
    safe = next(score for score in found.scores if score.method == "safe")
    least = min(each.capacity_ratio for each in safe.predictions)
    assert least < 0.9 < 1 < safe.median_capacity_ratio
    assert f"{1 - least:.1%} less than the capacity needed" in found.summary


def test_the_summary_owns_up_to_a_poor_best_and_to_a_weak_test(found):
    assert "poor" not in found.summary
    assert "weak" not in found.summary
    assert "though a poor one" in run(np.r_[BURSTY, 3 * BURSTY]).summary
    assert "weak test: the replay is too short for a target" in run(targets=[1e-9]).summary
    assert "weak test: the models had seen" in run(fit_share=1).summary


def test_a_delay_shorter_than_a_bin_makes_a_weak_test():
    assert "the bins hide bursts" in run(kinds=["measured"], buffers=["5ms"]).summary
    assert "weak" not in run(kinds=["measured"], buffers=["10ms"]).summary


def test_without_safe_there_is_no_verdict_on_it():
    found = run(methods=["msq", "msq"], targets=[1e-6])
    assert (found.safe_held, len(found.scores)) == (None, 2)
    assert found.summary.startswith("Use the method safe for a promise")
    assert "beyond_data" in codes(found)


def test_a_kind_that_cannot_be_fitted_is_skipped_with_its_reason(monkeypatch):
    def refuse(*_):
        raise UnsuitableTraceError("Too odd.")

    monkeypatch.setattr(models.model_class("wig"), "fit", refuse)
    assert [(each.name, each.detail) for each in run().skipped] == [("wig", "Too odd.")]
    with pytest.raises(UnsuitableTraceError, match="Too odd"):
        run(kinds=["wig"])


def test_a_trace_alone_is_enough_and_progress_rises_to_one():
    shares = []
    found = backtest(Trace(BURSTY[:5000], 0.01), progress=shares.append)
    assert (len(found.cases), len(found.scores), found.skipped) == (6, 12, [])
    assert shares == sorted(shares)
    assert shares[-2] < shares[-1] == 1


def test_too_little_or_too_much_is_refused():
    with pytest.raises(UnsuitableTraceError, match="replay 10"):
        check_backtest(1000, BacktestOptions(fit_share=0.99))
    with pytest.raises(LimitExceededError):
        check_backtest(2**26, BacktestOptions(buffers=[1] * 16))
    with pytest.raises(UnsuitableTraceError, match="replayed part"):
        run(np.r_[BURSTY, 0 * BURSTY])


@pytest.mark.parametrize("fit_share", [0.5, 1])
def test_awkward_traces_give_finite_figures_or_a_reason(fit_share):
    refused = set()
    for name, series in awkward_series(301).items():
        try:
            json.dumps(run(series, fit_share=fit_share, targets=[0.01]).model_dump(), allow_nan=False)
        except UnsuitableTraceError:
            refused.add(name)
    empty_half = {"one spike", "last bin only", "step"} if fit_share < 1 else set()
    beyond_any_link = {"heavy", "every magnitude"}
    assert refused - beyond_any_link == {"empty", "tiny"} | empty_half


@pytest.mark.slow
@pytest.mark.parametrize("entry", each_entry("traces", "name"))
def test_safe_holds_on_the_measured_traffic_that_it_was_fitted_to(entry):
    options = BacktestOptions(kinds=["measured"], methods=["safe"], fit_share=1, targets=[1e-3])
    found = backtest(shared_trace(entry["name"]), options)
    assert found.safe_held
    assert "not_held_out" in codes(found)


@pytest.mark.parametrize(
    ("file", "layout"),
    [("BC-pAug89-small.TL", {}), ("wifi_time_length.csv", {"delimiter": ",", "skiprows": 1})],
)
def test_packets_replayed_from_bins_of_1_ms_need_what_the_true_packets_need(file, layout):
    times, sizes = np.loadtxt(shared_path("inputs", file), **layout).T
    order = np.argsort(times)
    true = Packets(times[order] - times.min(), sizes[order], np.ptp(times))
    bins = (true.times * 1000).astype(int)
    replayed = of_trace(Trace(np.bincount(bins, true.sizes), 0.001, np.bincount(bins)))
    for delay in (0.005, 0.02, 0.1):
        question = Buffer(seconds=delay), Target(0.001, "loss")
        assert needed_bps(replayed, *question) == pytest.approx(needed_bps(true, *question), rel=0.04)
