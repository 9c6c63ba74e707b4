"""An ``lsystem`` or ``cascade`` of packets and sizes."""

import numpy as np
import pytest

from burstgate import models
from burstgate.errors import InvalidRequestError, LimitExceededError, UnsuitableTraceError
from burstgate.models import FitOptions, SynthesisOptions
from burstgate.traffic import Trace
from tests.support.kinds import BIN_SECONDS, bursty_trace, example

pytestmark = pytest.mark.parametrize("kind", ["lsystem", "cascade"])

PER_BIN, LIST = SynthesisOptions(records="packets-and-sizes"), SynthesisOptions(records="packet-list")


def test_packets_give_two_trees_and_bytes_alone_give_one(kind):
    trace = bursty_trace()
    assert {"packets", "sizes"} <= example(kind).parameters().keys()
    assert example(kind).mean_bps == pytest.approx(trace.mean_bps)
    assert not models.fit(kind, trace).warnings
    single = models.fit(kind, Trace(trace.bytes, BIN_SECONDS)).model
    assert single.packets is None
    sized = single.model_copy(update={"packet_bytes": example(kind).packet_bytes})
    assert models.fit(kind, trace, FitOptions(double=False)).model == sized


def test_all_three_records_describe_the_same_traffic(kind):
    model, bins = example(kind), 2**18 + 77
    amounts, packets, sizes = model.synthesize(bins, 3, PER_BIN).T
    assert np.array_equal(amounts, model.synthesize(bins, 3))
    assert np.array_equal(amounts, packets * sizes)
    assert packets.mean() == pytest.approx(bursty_trace().packets.mean(), rel=0.01)

    times, lengths = model.synthesize(bins, 3, LIST).T
    homes = (times / BIN_SECONDS).astype(int)
    assert (np.diff(times) > 0).all()
    assert np.array_equal(lengths, lengths.round())
    assert np.array_equal(np.bincount(homes, minlength=bins), packets)
    assert np.abs(np.bincount(homes, lengths, bins) - amounts).max() < 1.001
    assert model.columns(LIST) == ("time_seconds", "bytes")


def test_sizes_that_depend_on_the_rate_are_announced_and_the_mean_is_kept(kind):
    packets = bursty_trace().packets
    trace = Trace(packets * np.where(packets > 12, 1500, 64), 1, packets)
    fitted = models.fit(kind, trace)
    assert "dependent_sizes" in [each.code for each in fitted.warnings]
    assert fitted.model.mean_bps == pytest.approx(trace.mean_bps)


def test_packets_cannot_be_had_from_bytes_alone(kind):
    trace = Trace(bursty_trace().bytes, 1)
    with pytest.raises(UnsuitableTraceError, match="needs packet counts"):
        models.fit(kind, trace, FitOptions(double=True))
    with pytest.raises(InvalidRequestError, match="no packets"):
        models.fit(kind, trace).model.check_synthesis(10, LIST)


def test_an_endless_packet_list_is_refused(kind):
    with pytest.raises(LimitExceededError, match="packets-and-sizes"):
        example(kind).check_synthesis(2**27, LIST)


@pytest.mark.parametrize("shape", ["one-packet", "equal-sizes", "steady-packets", "bytes-without-packets"])
def test_odd_packet_counts_give_a_model_with_the_traces_mean(kind, shape):
    usual = bursty_trace(512)
    amounts, packets = {
        "one-packet": (np.eye(1, 512, 9)[0] * 60, np.eye(1, 512, 9)[0]),
        "equal-sizes": (usual.packets * 53, usual.packets),
        "steady-packets": (usual.bytes, np.ones(512)),
        "bytes-without-packets": (usual.bytes, usual.packets * (usual.packets > 12)),
    }[shape]
    model = models.fit(kind, Trace(amounts, 1, packets)).model
    assert model.bytes_per_bin == pytest.approx(amounts.mean())
    assert model.synthesize(2**16, seed=1).mean() == pytest.approx(amounts.mean(), rel=0.25)
