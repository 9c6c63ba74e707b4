"""Warnings, weighed against a target."""

from dataclasses import replace

import pytest

from burstgate import models
from burstgate.queueing import graded, least_capacity, tail
from burstgate.traffic import Trace
from burstgate.units import Buffer, Target
from burstgate.warnings import BurstgateWarning
from tests.support.loads import bursty_series, codes, fitted


@pytest.fixture(scope="module")
def load():
    return fitted("measured", bursty_series()).model.load


def severities(answer):
    return {warning.code: warning.severity for warning in answer.warnings}


def test_a_link_far_from_its_limit_has_no_warnings(load):
    answer = tail(load, 500, 5000, "safe")
    assert "beyond_data" in codes(answer)
    assert not graded(answer, Target(1e-6)).warnings


def test_an_extrapolation_matters_only_if_the_target_rests_on_it(load):
    answer = least_capacity(load, Buffer(400), 1e-6).tail
    assert severities(answer)["beyond_data"] == "caution"
    assert "beyond_data" not in codes(graded(answer, Target(1e-2)))


def test_doubts_about_a_refusal_are_notes(load):
    answer = graded(tail(load, 20, 5), Target(1e-6))
    assert severities(answer)["bin_wider_than_buffer"] == "note"
    assert set(severities(answer).values()) == {"note"}


def test_overload_and_the_callers_own_warnings_stay(load):
    own = BurstgateWarning("measurements_stale", "No report.")
    assert severities(graded(tail(load, 5, 100), Target(0.01))) == {"overload": "unreliable"}
    assert graded(replace(tail(load, 500, 5000), warnings=(own,)), Target(0.01)).warnings == (own,)


def test_wide_bins_make_a_size_a_lower_limit(load):
    sizings = [least_capacity(load, Buffer(seconds=delay), 1e-3, "safe") for delay in (0.8, 80)]
    assert [each.at_least for each in sizings] == [True, False]
    assert severities(sizings[0].tail)["bin_wider_than_buffer"] == "unreliable"


def test_wide_bins_do_not_matter_if_the_buffer_holds_them_whole(load):
    small, large = (graded(tail(load, 1e6, size, "safe"), Target(1e-3)) for size in (30, 3000))
    assert (codes(small), codes(large)) == ({"bin_wider_than_buffer"}, set())


def test_frames_hide_nothing_in_their_bins():
    frames = Trace(bursty_series() * 500, 0.04)
    load = models.fit("measured", frames, models.FitOptions(frames=True)).model.load
    assert not least_capacity(load, Buffer(seconds=0.005), Target(0.01, "loss"), "safe").tail.warnings
