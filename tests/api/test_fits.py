"""Fits of frames, of counters with a capture, and what their replies show."""

import json

import numpy as np
import pytest

from burstgate import queueing
from burstgate.catalog import work
from burstgate.models import FitOptions
from burstgate.queueing import packet_queue
from burstgate.queueing.packet_queue import Packets
from burstgate.traffic.readers import ReadLimits, ReadOptions
from burstgate.units import Target, parse_buffer
from tests.support import kinds
from tests.support.jobs import npy
from tests.support.requests import bursty, problem

SIZES = np.tile([30_000, *[2000] * 24], 20)


def ffprobe_output():
    packets = [
        {"codec_type": "video", "stream_index": 0, "dts_time": f"{k / 25:.6f}", "size": str(size)}
        for k, size in enumerate(SIZES)
    ]
    return json.dumps({"packets": packets}).encode()


def codes(reply):
    return {warning["code"] for warning in reply["warnings"]}


def test_a_reply_shows_the_mean_the_span_and_the_peak(client):
    reply = client.post("/v1/models/lan/fit?bin=10ms", content=npy(bursty())).json()
    shown = reply["mean_bps"], reply["duration_seconds"], reply["peak_bps"]
    assert shown == pytest.approx((bursty().mean() * 800, len(bursty()) / 100, bursty().max() * 800))
    assert reply["source"].keys() == {"trace", "bins", "total_bytes", "packets", "read_as"}


def test_ffprobe_output_is_fitted_as_frames_unless_told_otherwise(client):
    client.put("/v1/traces/film", content=ffprobe_output())
    for path, body in (("fit", ffprobe_output()), ("fit?trace=film", b"")):
        framed = client.post(f"/v1/models/camera/{path}", content=body).json()
        assert framed["mean_bps"] == pytest.approx(8 * (78_000 + 54 * (25 + 24 * 2)))
        assert framed["peak_bps"] == pytest.approx((30_000 + 54 * 25) * 8 * 25)
        assert framed["parameters"]["at_once"]
    plain = client.post("/v1/models/camera/fit?trace=film&frames=false").json()
    assert plain["mean_bps"] == pytest.approx(8 * 78_000)
    assert "at_once" not in plain["parameters"]


def test_frames_that_share_a_bin_are_not_passed_over_in_silence(client):
    merged = client.post("/v1/models/camera/fit?bin=200ms", content=ffprobe_output()).json()
    assert "frames_merged" in codes(merged)


def test_frames_are_doubted_where_the_bins_cannot_be_frames(client):
    packets = "time,length\n" + "".join(f"{k * k / 1e5},{200 + k}\n" for k in range(500))
    for query, body, is_doubted in (
        ("bin=40ms", npy(SIZES), False),
        ("", ffprobe_output(), False),
        ("bin=5min", npy(SIZES), True),
        ("layout=packets", packets, True),
    ):
        reply = client.post(f"/v1/models/camera/fit?frames=true&{query}", content=body).json()
        assert ("unlike_frames" in codes(reply)) == is_doubted


def test_an_empty_detail_is_not_taken_for_none(client):
    reply = client.post("/v1/models/lan/fit?bin=5min&detail=", content=npy(bursty()))
    assert "detail" in problem(reply, 422, "invalid_request")


def test_counters_with_a_capture_make_one_model_that_can_be_put_back(client):
    counters = np.random.default_rng(0).uniform(0.5, 1.5, 2016) * bursty().mean() * 30_000
    client.put("/v1/traces/week?bin=5min", content=npy(counters))
    client.put("/v1/traces/capture?bin=10ms", content=npy(bursty()))
    reply = client.post("/v1/models/lan/fit?trace=week&detail=capture").json()
    assert (reply["bin_seconds"], reply["duration_seconds"]) == pytest.approx((0.01, 7 * 86400))
    assert reply["mean_bps"] == pytest.approx(counters.mean() * 8 / 300)
    assert (reply["source"]["trace"], reply["detail"]["trace"]) == ("week", "capture")
    copy = client.put("/v1/models/copy", json=reply).json()
    assert copy == reply | {"name": "copy", "created_at": copy["created_at"]}
    uploaded = client.post("/v1/models/lan/fit?bin=5min&detail=capture", content=npy(counters)).json()
    assert uploaded["parameters"] == reply["parameters"]

    swapped = client.post("/v1/models/lan/fit?trace=capture&detail=week")
    assert "swap" in problem(swapped, 422, "unsuitable_trace")
    other_kind = client.post("/v1/models/lan/fit?trace=week&detail=capture&kind=mwm")
    assert "measured" in problem(other_kind, 422, "invalid_request")
    assert "nothing" in problem(client.post("/v1/models/lan/fit?trace=week&detail=nothing"), 404, "not_found")


@pytest.mark.parametrize("kind", ["video", "cascade"])
def test_a_stored_simulated_kind_answers_as_the_library_does_without_simulating(client, monkeypatch, kind):
    model = kinds.example(kind)
    expected = queueing.tail(model.load, 2 * model.mean_bps, 10_000, "safe").probability
    body = {"kind": kind, "bin": model.bin_seconds, "parameters": model.parameters()}
    stored = client.put("/v1/models/lan", json=body).json()
    assert (stored["source"], stored["parameters"]) == (None, model.parameters())
    monkeypatch.setattr(type(model), "_simulate", lambda _: pytest.fail("It was simulated again."))
    answer = client.get(f"/v1/models/lan/tail?capacity={2 * model.mean_bps}&buffer=10000&method=safe")
    assert answer.json()["probability"] == expected


def test_sparse_packets_that_span_too_long_for_fine_bins_still_get_a_true_yes(tmp_path):
    starts = np.sort(np.random.default_rng(0).uniform(0, 3000, 500))
    times = np.add.outer(starts, np.arange(20) * 1e-5).ravel()
    (path := tmp_path / "packets.csv").write_text(
        "time,length\n" + "".join(f"{at:.6f},1500\n" for at in times)
    )
    file = work.FromFile(path, ReadOptions(), ReadLimits(max_bins=2**16))
    model = work.fit(file, "measured", FitOptions()).build()
    assert model.bin_seconds >= 0.02
    buffer, target = parse_buffer("5ms"), Target(0.01, "loss")
    asked = queueing.least_capacity(model.load, buffer, target, "safe").capacity_bps
    needed = packet_queue.needed_bps(Packets(times, np.full(len(times), 1500.0), 3000), buffer, target)
    assert needed <= asked <= 2.5 * needed
