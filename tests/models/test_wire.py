"""What a fit learns of packets and frames, and what the queue formulas are told of them."""

import numpy as np
import pytest

from burstgate import models
from burstgate.traffic import Trace
from tests.support import kinds


@pytest.mark.parametrize("kind", kinds.FITTABLE)
def test_a_fit_learns_the_size_of_the_packets(kind):
    trace = kinds.bursty_trace(1024)
    model = kinds.through_json(models.fit(kind, trace).model)
    assert model.packet_bytes == pytest.approx(trace.bytes.sum() / trace.packets.sum())
    assert not model.at_once


def test_a_series_without_packets_gives_a_model_of_the_released_form():
    model = models.fit("measured", Trace(kinds.bursty_trace().bytes, 0.01)).model
    assert model.parameters().keys().isdisjoint({"packet_bytes", "at_once"})
    assert model.load.packet_bytes is None


@pytest.mark.parametrize("kind", ["measured", "mwm", "constant"])
def test_frames_get_headers_and_leave_at_once(kind):
    payloads = np.tile([2500.0, 100, 1200, 0], 64)
    model = models.fit(kind, Trace(payloads, 0.04), models.FitOptions(frames=True)).model
    load = kinds.through_json(model).load
    assert load.mean == pytest.approx((3800 + 5 * 54) / 4)
    assert load.packet_bytes == pytest.approx((3800 + 5 * 54) / 5)
    assert load.at_once
