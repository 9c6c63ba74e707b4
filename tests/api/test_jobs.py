"""Jobs over HTTP, with the embedded runner."""

import io

import numpy as np
import pytest

from tests.support.jobs import (
    ended,
    npy,
    put_model,
    result,
    stored_files,
    submit,
    succeeded,
    synthesis,
    until,
)
from tests.support.server import wait_for
from tests.support.service import sqlite_only

LONG_SIMULATION = {"type": "simulation", "flows": [{"model": "lan", "count": 100}], "length": 2**17}


@pytest.fixture
def idle(make_client):
    """A service that queues jobs and runs none."""
    client = make_client(job_processes=0, max_queued_jobs=3)
    put_model(client)
    return client


def codes(job):
    return [warning["code"] for warning in job["warnings"]]


def test_a_synthesis_is_submitted_downloaded_in_each_format_and_deleted(client, settings):
    expected = put_model(client).synthesize(5001, seed=7)
    accepted = client.post("/v1/jobs", json={"type": "synthesis", "model": "lan", "length": 5001, "seed": 7})
    assert accepted.status_code == 202
    place = accepted.headers["location"]
    assert codes(accepted.json()) == ["beyond_correlation"]

    job = succeeded(client, client.get(place).json()["id"])
    assert (job["progress"], job["seed"], job["attempts"], job["error"]) == (1, 7, 1, None)
    assert job["summary"]["total_bytes"] == pytest.approx(expected.sum())
    assert job["created_at"] <= job["started_at"] <= job["finished_at"] < job["expires_at"]
    assert client.get(job["result_url"]).content == npy(expected)
    assert client.get(f"{place}/result?format=json").json() == expected.tolist()
    table = np.loadtxt(io.StringIO(client.get(f"{place}/result?format=csv").text), delimiter=",", skiprows=1)
    np.testing.assert_array_equal(table[:, -1], expected)
    view = client.get(f"{place}/view?points=3").json()
    np.testing.assert_allclose(view["mean_bps"], expected.reshape(3, -1).mean(axis=1) * 800)

    assert client.post(f"{place}/cancel").json()["code"] == "conflict"
    assert client.delete(place).status_code == 204
    assert {client.get(place).status_code, client.delete(place).status_code} == {404}
    assert stored_files(settings) == []


@sqlite_only
def test_the_reported_request_repeats_a_job_even_after_a_refit(client):
    put_model(client)
    first = succeeded(client, synthesis(client, length=None, duration="70ms"))
    put_model(client, mean=5000)
    again, other = submit(client, **first["request"]), synthesis(client, length=7, version=1)
    assert len(result(client, first["id"])) == 7
    np.testing.assert_array_equal(result(client, again), result(client, first["id"]))
    assert not np.array_equal(result(client, other), result(client, again))


def test_a_queued_job_outlives_its_model(idle, make_client):
    expected = put_model(idle).synthesize(1000, seed=1)
    job = synthesis(idle, seed=1)
    assert idle.delete("/v1/models/lan").status_code == 204
    np.testing.assert_array_equal(result(make_client(), job), expected)


@sqlite_only
def test_negative_bins_are_kept_and_counted(client):
    put_model(client, kind="fgn")
    job = succeeded(client, synthesis(client, seed=1))
    path = succeeded(client, synthesis(client, seed=1, cumulative=True))
    negative = np.count_nonzero(result(client, job["id"]) < 0)
    assert job["summary"]["negative_bins"] == path["summary"]["negative_bins"] == negative > 0
    assert path["summary"]["total_bytes"] == pytest.approx(job["summary"]["total_bytes"])
    assert codes(job) == ["negative_values"]
    assert job["warnings"][0]["detail"].startswith(f"{negative} of the 1000 bins")
    assert client.get(f"/v1/jobs/{path['id']}/view").status_code == 409


@sqlite_only
def test_a_synthetic_packet_list_keeps_its_columns(client):
    rng = np.random.default_rng(1)
    packets = zip(np.cumsum(rng.exponential(0.002, 20000)), rng.integers(60, 1500, 20000), strict=True)
    text = "".join(f"{time:.6f} {size}\n" for time, size in packets)
    assert client.post("/v1/models/lan/fit?kind=lsystem&bin=10ms", content=text).status_code == 201
    listed = synthesis(client, seed=2, records="packet-list")
    rows, bins = (
        result(client, listed),
        result(client, synthesis(client, seed=2, records="packets-and-sizes")),
    )
    assert bins.shape == (1000, 3)
    assert rows.shape == (bins[:, 1].sum(), 2)
    assert client.get(f"/v1/jobs/{listed}/result?format=csv").text.startswith("time_seconds,bytes\n")


def test_cancelling_stops_the_work_and_frees_its_place(make_client):
    client = make_client(job_processes=1)
    put_model(client)
    long, next_in_line = submit(client, **LONG_SIMULATION), synthesis(client)
    until(client, long, lambda job: job["progress"] > 0)
    assert client.get(f"/v1/jobs/{long}/result").json()["state"] == "running"
    assert client.get(f"/v1/jobs/{next_in_line}").json()["state"] == "queued"
    for _ in range(2):
        assert client.post(f"/v1/jobs/{long}/cancel").json()["state"] == "cancelled"
    succeeded(client, next_in_line)
    assert client.get(f"/v1/jobs/{long}/result").json()["state"] == "cancelled"


def test_a_full_queue_says_when_to_retry(idle):
    waiting = [synthesis(idle) for _ in range(3)]
    refused = idle.post("/v1/jobs", json={"type": "synthesis", "model": "lan", "length": 1})
    assert (refused.status_code, refused.json()["code"]) == (429, "queue_full")
    assert int(refused.headers["retry-after"]) > 0
    idle.post(f"/v1/jobs/{waiting[0]}/cancel")
    synthesis(idle)


def test_jobs_are_listed_newest_first_by_page_state_and_type(idle):
    first, second, third = synthesis(idle), synthesis(idle), submit(idle, "simulation", model="lan")
    idle.post(f"/v1/jobs/{first}/cancel")

    def listed(query):
        return [job["id"] for job in idle.get(f"/v1/jobs?{query}").json()["items"]]

    assert listed("limit=2") == [third, second]
    assert listed(f"cursor={idle.get('/v1/jobs?limit=2').json()['next_cursor']}") == [first]
    assert listed("state=queued&type=synthesis") == [second]


def test_a_result_expires(make_client, settings):
    client = make_client(job_retention=2.0)
    put_model(client)
    job = succeeded(client, synthesis(client))["id"]
    wait_for(lambda: client.get(f"/v1/jobs/{job}").status_code == 404)
    assert stored_files(settings) == []


@sqlite_only
def test_a_request_that_cannot_be_done_is_refused_before_it_is_queued(idle):
    assert idle.put("/v1/traces/brief?bin=1s", content=npy(np.ones(8))).is_success
    lan = {"type": "synthesis", "model": "lan"}
    for body, code, words in [
        ({}, "invalid_request", "synthesis, simulation, backtest or tcp"),
        ({"type": ["synthesis"]}, "invalid_request", "synthesis, simulation, backtest or tcp"),
        (lan, "invalid_request", "one of length and duration"),
        (lan | {"length": 5, "duration": 5}, "invalid_request", "one of length and duration"),
        (lan | {"length": 0}, "invalid_request", "length"),
        (lan | {"length": 2**28 + 1}, "limit_exceeded", "2^28"),
        (lan | {"duration": 1e18}, "limit_exceeded", "2^28"),
        (lan | {"length": 5, "seed": -1}, "invalid_request", "seed"),
        (lan | {"length": 5, "sead": 1}, "invalid_request", "sead"),
        (lan | {"length": 5, "algorithm": "hosking"}, "invalid_request", "does not apply to a mwm"),
        (lan | {"length": 5, "model": "wan"}, "not_found", "wan"),
        ({"type": "simulation"}, "invalid_request", "one of trace, model and flows"),
        ({"type": "simulation", "trace": "brief"}, "unsuitable_trace", "at least"),
        ({"type": "simulation", "flows": [{"model": "lan", "count": 10**6}]}, "limit_exceeded", "fewer"),
        ({"type": "backtest", "trace": "brief"}, "unsuitable_trace", "at least"),
        ({"type": "backtest", "trace": "none"}, "not_found", "none"),
    ]:
        problem = idle.post("/v1/jobs", json=body).json()
        assert problem["code"] == code, problem
        assert words in problem["detail"]
    assert idle.get("/v1/jobs").json()["items"] == []


def test_an_odd_id_is_just_not_found(idle):
    assert {idle.get(f"/v1/jobs/{odd}").status_code for odd in ("%00", "é", "x" * 500)} == {404}


def test_simulations_and_backtests_give_reports(client):
    model = put_model(client)
    client.put("/v1/traces/square?bin=1s", content=npy(np.tile([300.0, 0, 0, 0], 100)))
    client.put("/v1/traces/long?bin=10ms", content=npy(model.synthesize(2**13, seed=1)))
    replay = submit(client, "simulation", trace="square", capacity="100B/s", buffers=[50])
    mix = submit(
        client, "simulation", flows=[{"model": "lan", "count": 2}], buffers=["10ms"], length=4096, runs=4
    )
    test = submit(client, "backtest", trace="long", kinds=["mwm"], buffers=["10ms"], targets=[0.01])

    def report(job):
        return client.get(succeeded(client, job)["result_url"]).json()

    assert report(replay)["buffers"][0]["overflow"]["value"] == pytest.approx(0.5)
    assert report(mix) == report(submit(client, **succeeded(client, mix)["request"]))
    assert report(test)["best_kind"] == succeeded(client, test)["summary"]["best_kind"] == "mwm"
    assert client.get(f"/v1/jobs/{test}/result?format=npy").status_code == 422


@sqlite_only
def test_a_job_whose_trace_was_deleted_fails_and_says_so(idle, make_client):
    idle.put("/v1/traces/gone?bin=1s", content=npy(np.arange(100.0)))
    job = submit(idle, "simulation", trace="gone")
    idle.delete("/v1/traces/gone")
    failed = ended(make_client(), job)
    assert (failed["state"], failed["attempts"], failed["error"]["code"]) == ("failed", 1, "not_found")
    assert "deleted" in idle.get(f"/v1/jobs/{job}/result").json()["detail"]
