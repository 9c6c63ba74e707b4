"""Jobs of type tcp, over HTTP."""

import io

import numpy as np
import pytest

from tests.support.jobs import npy, stored_files, submit, succeeded
from tests.support.service import sqlite_only

pytestmark = sqlite_only

BULK = {"type": "tcp", "capacity": "4Mbps", "buffer": "20kB", "duration": 20, "senders": [{"rtt": "40ms"}]}


def report(client, **changes):
    job = succeeded(client, submit(client, **BULK | changes))
    return job, client.get(job["result_url"]).json()


def test_a_job_is_repeated_and_its_arrivals_are_stored_and_fitted(client, settings):
    job, found = report(client, red={"min": "5kB", "max": "15kB", "probability": 0.1})
    assert 3e6 < job["summary"]["goodput_bps"] == found["goodput_bps"] < 3.87e6
    assert report(client, **job["request"])[1] == found

    place = f"/v1/jobs/{job['id']}"
    arrivals = np.load(io.BytesIO(client.get(f"{place}/result?format=npy").content))
    assert (len(arrivals), arrivals.sum()) == (2000, 1500 * found["packets"])
    assert client.get(f"{place}/view").json()["total_bins"] == 2000
    kept = client.post(f"{place}/trace", json={"name": "bulk"})
    assert (kept.status_code, kept.json()["packets"]) == (201, found["packets"])

    files = len(stored_files(settings))
    client.delete(place).raise_for_status()
    assert len(stored_files(settings)) == files - 1
    fitted = client.post("/v1/models/bulk/fit?trace=bulk").json()
    assert fitted["mean_bps"] == pytest.approx(arrivals.sum() * 8 / 20)


def test_a_links_calls_and_a_short_trace_run_beside_the_senders(client):
    client.put("/v1/models/call", json={"profile": "g711"}).raise_for_status()
    client.put("/v1/links/wan", json={"capacity": "4Mbps", "buffer": "20kB", "target": 0.001, "overhead": 36})
    assert report(client, open_loop={"link": "wan"})[1]["open_loop"] is None

    client.put("/v1/links/wan/flows/a", json={"model": "call", "count": 10}).raise_for_status()
    job, found = report(client, open_loop={"link": "wan"}, priority=True)
    assert job["request"]["open_loop"]["flows"] == [{"model": "call", "version": 1, "count": 10}]
    assert found["open_loop"]["goodput_bps"] == pytest.approx(10 * 50 * (214 + 36) * 8, rel=0.001)

    client.put("/v1/traces/lan?bin=1s", content=npy(np.full(3, 125_000.0))).raise_for_status()
    job, found = report(client, open_loop={"trace": "lan"}, priority=True)
    assert found["open_loop"]["goodput_bps"] == pytest.approx(1e6)
    assert [each["code"] for each in found["warnings"]] == ["bin_wider_than_buffer", "trace_repeated"]


@pytest.mark.parametrize(
    ("changes", "code", "cause"),
    [
        ({"capacity": "100Gbps", "duration": "1h"}, "limit_exceeded", "duration or capacity"),
        ({"buffer": "100GB"}, "limit_exceeded", "buffer"),
        ({"bin": "1ns"}, "limit_exceeded", "widen the bin"),
        ({"senders": [{"rtt": 0.04, "receive_window": "1TB"}]}, "limit_exceeded", "receive_window"),
        ({"open_loop": {"flows": [{"model": "call", "count": 100_000}]}}, "limit_exceeded", "packets"),
        ({"senders": []}, "invalid_request", "at least one"),
        ({"senders": [{"rtt": 40}]}, "invalid_request", "a bare number is seconds"),
        ({"senders": [{"rtt": 0.04, "count": 600}] * 2}, "invalid_request", "1000 senders"),
        ({"senders": [{"rtt": 0.04, "algorithm": "bbr"}]}, "invalid_request", "cubic"),
        ({"red": {"min": 9000, "max": 3000}}, "invalid_request", "below max"),
        ({"red": {"min": "1MB", "max": "2MB"}}, "invalid_request", "RED never acts"),
        ({"warm_up": "1min"}, "invalid_request", "shorter than duration"),
        ({"open_loop": {}}, "invalid_request", "exactly one"),
        ({"open_loop": {"link": "absent"}}, "not_found", "absent"),
    ],
)
def test_what_cannot_be_done_is_refused_at_once(make_client, changes, code, cause):
    client = make_client(job_processes=0)
    client.put("/v1/models/call", json={"profile": "g711"}).raise_for_status()
    problem = client.post("/v1/jobs", json=BULK | changes).json()
    assert problem["code"] == code
    assert cause in problem["detail"]
