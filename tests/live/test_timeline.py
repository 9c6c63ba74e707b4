import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from burstgate.live.timeline import Timeline


def play(starts, timeline=None, is_stale=False):
    """What becomes of reports of ten one-second bins, no two with the same content."""
    timeline, found = timeline or Timeline(), []
    for start in starts:
        timeline, placed = timeline.place(start, 1.0, np.full(10, float(len(timeline.digests))), is_stale)
        found.append((int(placed.new.sum()), placed.is_current))
    return timeline, found


STEADY, _ = play(range(10_000, 10_100, 10))


def test_of_an_overlap_only_the_new_bins_count():
    assert play([10_094, 10_104.2, 10_200], STEADY)[1] == [(4, True), (10, True), (10, True)]


def test_reports_that_fill_a_gap_are_late_however_many_follow_each_other():
    found = play([10_200, 10_100, 10_110, 10_120, 10_210], STEADY)[1]
    assert found == [(10, True), (10, False), (10, False), (10, False), (10, True)]


def test_late_reports_are_the_present_once_nothing_else_has_come_for_long():
    ahead, _ = play([10_200, 10_100], STEADY)
    assert play([10_110], ahead, is_stale=True)[1] == [(10, True)]


def test_one_time_stamp_far_ahead_does_not_make_the_rest_late():
    assert play([4e9, 10_100, 10_110], STEADY)[1] == [(10, True)] * 3


def test_a_clock_that_steps_back_is_followed_from_its_second_report():
    assert play([10_020, 10_030, 10_040], STEADY)[1] == [(0, False), (10, True), (10, True)]
    assert play([5000, 5010, 5020], STEADY)[1] == [(10, False), (10, True), (10, True)]


@given(st.lists(st.integers(0, 30), max_size=80))
def test_in_any_order_and_with_any_repeats_each_report_counts_once(numbers):
    timeline, counted = Timeline(), 0
    for number in numbers:
        timeline, placed = timeline.place(1e9 + number / 10, 0.01, np.ones(10), False)
        counted += placed.new.sum()
        assert len(timeline.spans) <= 16
    assert counted == 10 * len(set(numbers))
