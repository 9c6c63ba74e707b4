from burstgate.hooks.recent_ends import RecentEnds
from tests.support.admission import Clock


def test_an_end_is_forgotten_half_a_minute_after_its_last_report():
    ends = RecentEnds(clock := Clock())
    for prefix in "aba":
        ends.add("wan", prefix)
        clock.now += 16
    assert [ends.holds("wan", prefix) for prefix in "abc"] == [True, False, False]
    assert not ends.holds("lan", "a")
