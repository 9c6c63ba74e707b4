"""S3 freezes, or breaks off its replies."""

from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from tests.support.jobs import npy, put_model, submit, succeeded, until
from tests.support.requests import TAIL, bursty, problem, put_trace
from tests.support.service import sqlite_only

pytestmark = [pytest.mark.slow, sqlite_only]


def test_a_frozen_storage_fails_its_own_calls_in_time_and_no_others(s3, serve):
    client = serve(storage_url=s3.url, deadline=8).client
    put_model(client)
    put_trace(client)
    client.timeout = 30
    assert client.get(TAIL).status_code == 200
    s3.freeze()
    paths = ["view"] * 60 + ["data"] * 5 + ["analysis"] * 20
    with ThreadPoolExecutor(100) as pool:
        calls = [pool.submit(client.get, f"/v1/traces/monday/{path}") for path in paths]
        wait(calls, timeout=1.5)  # They take their threads.
        assert {client.get(path).status_code for path in ["/readyz", TAIL] * 2} == {200}
        assert not any(each.done() for each in calls)
        assert {each.result().status_code for each in calls} == {503}
    problem(client.put("/v1/traces/new?bin=1s", content=npy(bursty())), 503, "unavailable")
    s3.thaw()
    assert client.get("/v1/traces/monday/data").content == npy(bursty())


def test_a_read_that_is_cut_gives_503_and_a_job_is_tried_again(s3, make_client):
    client = make_client(storage_url=s3.url)
    put_trace(client, values=bursty(2**16))
    s3.cut_after = 100_000
    for path in ("view", "data", "analysis"):
        problem(client.get(f"/v1/traces/monday/{path}"), 503, "unavailable")
    job = submit(client, "simulation", trace="monday", capacity="1Mbps")
    until(client, job, lambda seen: seen["state"] == "queued" and seen["attempts"] == 1)
    s3.cut_after = None
    assert succeeded(client, job)["attempts"] >= 2


def test_a_short_view_fetches_little_and_a_download_is_whole(s3, make_client):
    client = make_client(storage_url=s3.url)
    put_trace(client, values=(values := bursty(2**21 + 3)))
    for start in (0, 1_000_001, 2**21 - 7):
        before = s3.received
        seen = client.get(f"/v1/traces/monday/view?start={start}&points=10&bins_per_point=1").json()
        assert seen["mean_bps"] == pytest.approx(values[start : start + 10] * 800)
        assert s3.received - before < 20_000
    assert client.get("/v1/traces/monday/data").content == npy(values)
