import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from burstgate.queueing import replay
from burstgate.units import Buffer, Target
from tests.support.loads import bursty_series, lindley


@given(st.lists(st.integers(0, 1000), min_size=1, max_size=200), st.integers(1, 1000))
def test_queue_lengths_follow_lindleys_recursion(amounts, capacity):
    assert (
        replay.queue_lengths(np.array(amounts, float), capacity).tolist()
        == lindley(amounts, capacity).tolist()
    )


def test_the_needed_capacity_is_the_least_that_keeps_the_target():
    needed = replay.needed_capacity(bursty_series(), 50, 0.01)
    assert np.mean(lindley(bursty_series(), needed) > 50) <= 0.01
    assert np.mean(lindley(bursty_series(), needed * 0.999) > 50) > 0.01


def test_a_burst_loses_what_neither_the_link_nor_the_buffer_takes():
    assert replay.loss(np.tile([100.0, 0, 0, 0], 50), 30, 20) == pytest.approx(0.5)
    assert replay.loss(np.zeros(4), 1, 0) == 0


@pytest.mark.parametrize(("buffer", "per_bin"), [(Buffer(bytes=20), 70), (Buffer(seconds=0.25), 60)])
def test_the_capacity_needed_for_a_loss_target_follows_from_one_burst(buffer, per_bin):
    needed = replay.needed_bps(np.tile([100.0, 0, 0, 0], 50), 0.5, buffer, Target(0.1, "loss"))
    assert needed == pytest.approx(per_bin * 16, rel=2e-4)
