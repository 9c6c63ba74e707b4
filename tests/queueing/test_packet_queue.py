import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from burstgate.errors import UnreachableTargetError
from burstgate.queueing import packet_queue
from burstgate.queueing.packet_queue import DROPPED, Packets
from burstgate.units import Buffer, Target


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 9)), min_size=1, max_size=40), st.integers(0, 30))
def test_departures_are_those_of_a_queue_that_sends_a_byte_each_second(arrivals, buffer):
    expected, queue, now = [DROPPED] * len(arrivals), [], 0
    for packet, (gap, size) in enumerate([*arrivals, (99, 0)]):
        for _ in range(gap):
            now += 1
            if queue:
                expected[queue.pop(0)] = now
        if len(queue) + size <= buffer:
            queue += [packet] * size
    gaps, sizes = np.array(arrivals, float).T
    assert packet_queue.departures(Packets(np.cumsum(gaps), sizes, now), 8, buffer).tolist() == expected


def test_poisson_packets_overflow_as_in_the_m_m_1_queue():
    rng = np.random.default_rng(1)
    times = np.cumsum(rng.exponential(2, 400_000))
    packets = Packets(times, rng.exponential(1, len(times)), times[-1])
    assert packet_queue.overflow(packets, 8, 3) == pytest.approx(0.5 * np.exp(-1.5), rel=0.03)


@given(st.lists(st.integers(0, 9000), min_size=1, max_size=30), st.booleans())
def test_packets_keep_the_bytes_of_their_bins(amounts, at_once):
    packets = Packets.of_bins(np.array(amounts, float), 1, at_once=at_once)
    assert np.bincount(packets.times.astype(int), packets.sizes, len(amounts)) == pytest.approx(amounts)
    assert (packets.sizes <= 1514).all()


def test_a_frame_sent_at_once_must_fit_the_buffer_whole():
    frames = Packets.of_bins(np.full(50, 5000.0), 0.04, packet_bytes=1000, at_once=True)
    target = Target(0.001, "loss")
    assert packet_queue.loss(frames, 1e9, 3500) == pytest.approx(0.4)
    assert packet_queue.needed_bps(frames, Buffer(seconds=0.005), target) == pytest.approx(8e6, rel=2e-4)
    with pytest.raises(UnreachableTargetError, match="larger buffer"):
        packet_queue.needed_bps(frames, Buffer(bytes=3500), target)
