"""A stored trace played through a queue."""

import io

import numpy as np
import pytest

from tests.support.service import sqlite_only

pytestmark = sqlite_only


@pytest.fixture
def series(client):
    values = np.random.default_rng(3).integers(0, 2000, 500).astype(float)
    np.save(file := io.BytesIO(), values)
    client.put("/v1/traces/lan?bin=500ms", content=file.getvalue()).raise_for_status()
    return values


def test_the_replay_is_that_of_a_queue_stepped_bin_by_bin(client, series):
    lengths = [0.0]
    for amount in series:
        lengths.append(max(lengths[-1] + amount - 1200, 0))
    waiting = np.array(lengths[1:])
    found = client.get("/v1/traces/lan/replay?capacity=2400B/s&buffer=250ms").json()
    assert found["buffer_bytes"] == 600
    assert 0 < found["overflow"] == np.mean(waiting > 600)
    assert found["max_queue_bytes"] == waiting.max()
    assert found["peak_bps"] == series.max() * 16
    assert found["tail"] == [np.mean(waiting > size) for size in found["buffers_bytes"]]


@pytest.mark.usefixtures("series")
def test_a_link_above_the_peak_has_no_queue(client):
    found = client.get("/v1/traces/lan/replay?capacity=1e18&buffer=0").json()
    assert (found["overflow"], found["max_queue_bytes"], found["tail"]) == (0, 0, [0])


def test_an_unknown_trace_is_not_found(client):
    assert client.get("/v1/traces/absent/replay?capacity=1Mbps&buffer=0").json()["code"] == "not_found"


def test_frames_are_replayed_as_whole_packets_with_their_headers(client):
    table = "".join(f"[PACKET]\npts_time={frame / 25}\nsize=6000\n[/PACKET]\n" for frame in range(100))
    client.put("/v1/traces/camera", content=table).raise_for_status()
    query = "/v1/traces/camera/replay?capacity=2Mbps&buffer=4000&measure=loss"
    found = client.get(query).json()
    assert (found["packets"], found["loss_ratio"]) == (True, pytest.approx(0.4))
    assert found["max_queue_bytes"] == pytest.approx(5 * 1254)
    assert client.get(f"{query}&overhead=100").json()["loss_ratio"] == pytest.approx(0.6)
    assert client.get(f"{query}&packets=false").json()["loss_ratio"] == 0
