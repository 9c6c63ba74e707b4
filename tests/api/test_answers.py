import time

import pytest

from burstgate.api.routes import answers as routes
from burstgate.queueing import METHODS
from burstgate.store.stamps import TRUSTED_SECONDS
from tests.support.jobs import put_model
from tests.support.requests import TAIL, problem
from tests.support.service import sqlite_only


def test_the_tail_matches_the_reference_value_in_any_unit(client):
    put_model(client, kind="wig", mean=7, std=7, hurst=0.6, scales=15)
    for query in (
        "capacity=8000&buffer=100",
        "capacity=8 kbit/s&buffer=0.1kB",
        "capacity=1kB/s&buffer=100ms",
    ):
        answer = client.get(f"/v1/models/lan/tail?{query}").json()
        assert answer["probability"] == pytest.approx(6.4284e-4, rel=1e-4)
        assert answer["utilization"] == pytest.approx(0.7)
        assert (answer["stable"], answer["method"], answer["version"]) == (True, "msq", 1)


@sqlite_only
def test_overload_is_certain_overflow(client):
    put_model(client)
    answer = client.get("/v1/models/lan/tail?capacity=800kbps&buffer=1GB").json()
    assert (answer["probability"], answer["stable"], answer["critical_time_scale_seconds"]) == (
        1,
        False,
        None,
    )
    assert [warning["code"] for warning in answer["warnings"]] == ["overload"]
    problem(client.get("/v1/models/lan/buffer?capacity=800kbps&target=1e-3"), 422, "unreachable_target")


@sqlite_only
def test_the_terms_show_the_critical_time_scale(client):
    put_model(client)
    answer = client.get(f"{TAIL}&terms=true").json()
    largest = max(answer["terms"], key=lambda term: term["probability"])
    assert (len(answer["terms"]), largest["time_scale_seconds"]) == (
        13,
        answer["critical_time_scale_seconds"],
    )


@sqlite_only
def test_sizing_inverts_the_tail(client):
    put_model(client)
    capacity = client.get("/v1/models/lan/capacity?buffer=16kB&target=1e-4").json()["capacity_bps"]
    tail = client.get("/v1/models/lan/tail", params={"capacity": capacity, "buffer": "16kB"}).json()
    buffer = client.get("/v1/models/lan/buffer", params={"capacity": capacity, "target": 1e-4}).json()
    assert 0.999e-4 < tail["probability"] <= 1e-4
    assert buffer["buffer_bytes"] == pytest.approx(16000, rel=1e-4)


@sqlite_only
def test_curves_hold_the_answers_of_single_points(client):
    put_model(client)
    body = {"capacities": ["500kbps", 1.2e6, "2Mbps"], "buffers": [0, "16kB", "50ms"], "methods": METHODS}
    grid = client.post("/v1/models/lan/tail", json=body).json()
    assert (grid["stable"], grid["buffers_bytes"][2]) == ([False, True, True], [0, 16000, 12500])
    assert tuple(curves["method"] for curves in grid["curves"]) == METHODS
    for curves in grid["curves"]:
        for row, capacity in enumerate(body["capacities"]):
            for column, buffer in enumerate(body["buffers"]):
                query = {"capacity": capacity, "buffer": buffer, "method": curves["method"]}
                point = client.get("/v1/models/lan/tail", params=query).json()
                for field in ("probability", "log10_probability", "critical_time_scale_seconds"):
                    assert curves[field][row][column] == pytest.approx(point[field])


@sqlite_only
def test_the_size_of_a_call_for_curves_is_bounded(client):
    put_model(client)
    reply = client.post("/v1/models/lan/tail", json={"capacity": [2e6] * 1000, "buffer": [1] * 101})
    assert "100000" in problem(reply, 422, "limit_exceeded")
    problem(client.post("/v1/models/lan/tail", json={"capacity": [], "buffer": 1}), 422, "invalid_request")


@sqlite_only
def test_a_repeated_question_skips_the_route_and_gets_the_same_reply(client, monkeypatch):
    put_model(client)
    monkeypatch.setattr("burstgate.store.stamps.TRUSTED_SECONDS", 600)
    first = client.get(TAIL)
    for extra in ("&colour=red", "&buffer=1", "&version=", "&method=best"):
        problem(client.get(TAIL + extra), 422, "invalid_request")
    monkeypatch.setattr(routes, "answers", None)
    again = client.get(TAIL)
    assert (again.content, again.headers["content-type"]) == (first.content, first.headers["content-type"])


def test_a_write_is_seen_at_once_by_another_worker_of_the_same_host(make_client):
    writer, reader = make_client(), make_client()
    for version in range(1, 4):
        put_model(writer, kind="wig", mean=1000 + version)
        assert [reader.get(TAIL).json()["version"] for _ in range(2)] == [version] * 2
    writer.delete("/v1/models/lan")
    problem(reader.get(TAIL), 404, "not_found")


@pytest.mark.parametrize("change", ["refit", "delete"])
def test_a_write_is_seen_within_a_second_by_a_busy_replica_on_another_host(make_client, tmp_path, change):
    writer, reader = make_client(), make_client(data_dir=tmp_path / "other-host")
    put_model(writer, kind="wig")
    assert reader.get(TAIL).json()["version"] == 1
    put_model(writer, kind="wig") if change == "refit" else writer.delete("/v1/models/lan")
    deadline = time.monotonic() + TRUSTED_SECONDS
    while time.monotonic() < deadline:
        reader.get(TAIL)
        time.sleep(0.05)
    assert TRUSTED_SECONDS <= 1
    assert reader.get(TAIL).json().get("version") == (2 if change == "refit" else None)


@sqlite_only
def test_every_question_takes_loss_as_its_measure(client):
    put_model(client)
    path, goal = "/v1/models/lan", {"target": "0.1%", "measure": "loss"}
    sized = client.get(f"{path}/capacity", params={"buffer": "16kB", **goal}).json()
    link = {"capacity": sized["capacity_bps"], "buffer": "16kB"}
    for _ in range(2):
        loss, overflow = (
            client.get(f"{path}/tail", params=link | more).json() for more in ({"measure": "loss"}, {})
        )
        assert (loss["measure"], overflow["measure"]) == ("loss", "overflow")
        assert loss["probability"] == pytest.approx(1e-3, rel=1e-4) != overflow["probability"]
    buffer = client.get(f"{path}/buffer", params={"capacity": link["capacity"], **goal}).json()
    curves = client.post(f"{path}/tail", json=link | {"measure": "loss"}).json()
    assert buffer["buffer_bytes"] == pytest.approx(16000, rel=1e-4)
    assert curves["curves"][0]["probability"] == [[pytest.approx(loss["probability"])]]
    problem(client.get(f"{TAIL}&measure=delay"), 422, "invalid_request")


@sqlite_only
@pytest.mark.parametrize(("method", "notes"), [("msq", ["note"]), ("safe", [])])
def test_a_size_says_whether_it_has_a_margin(client, method, notes):
    put_model(client)
    goal = {"buffer": "16kB", "target": 1e-4, "method": method}
    for reply in (
        client.get("/v1/models/lan/capacity", params=goal).json(),
        client.post("/v1/admission/capacity", json=goal | {"flows": [{"model": "lan"}]}).json(),
    ):
        assert (reply["method"], reply["at_least"]) == (method, False)
        assert [each["severity"] for each in reply["warnings"] if each["code"] == "estimate"] == notes
