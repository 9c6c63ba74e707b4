"""Live links over HTTP. A ``unit`` flow declares 1 MB/s, and the link has room for 100 of them."""

import json

import pytest

from burstgate.admission.rows import history
from tests.support.admission import Controller, expect, steady
from tests.support.service import sqlite_only

UNIT = 1e6
LINK = {"capacity": 8 * 100.5 * UNIT, "buffer": "20ms", "target": 1e-3}


class Probe:
    """Reports a link's traffic second by second, in units."""

    def __init__(self, gate, name="wan", bin_seconds=0.01, background=None, **live):
        self.gate, self.name, self.bin_seconds, self.time = gate, name, bin_seconds, 1e9
        gate.model("unit", steady(UNIT))
        gate.link(name, LINK, background=background, live={"bin": bin_seconds, "settle": 0} | live)

    def post(self, **body):
        return self.gate.client.post(f"/v1/links/{self.name}/measurements", json=body)

    def report(self, units, times=1, **more):
        bins = max(round(1 / self.bin_seconds), 1)
        for _ in range(times):
            reply = self.post(start=self.time, bytes=[units * UNIT * self.bin_seconds] * bins, **more)
            self.time += bins * self.bin_seconds
        return expect(reply, 200)

    def admit(self, flow, count, **fields):
        return self.gate.admit(self.name, flow, "unit", count=count, **fields)

    @property
    def room(self):
        return self.gate.headroom(self.name, "unit")

    @property
    def link(self):
        return self.gate.get(f"links/{self.name}")


def codes(reply):
    return {warning["code"] for warning in reply["warnings"]}


def test_a_link_decides_as_a_plain_one_until_it_hears_of_traffic_that_never_asked(gate):
    probe = Probe(gate)
    assert (probe.room, probe.link["live"]["state"], probe.link["live"]["measured_bps"]) == (
        100,
        "waiting",
        None,
    )
    assert probe.report(60)["outcome"] == "counted"
    assert probe.room == 40
    expect(probe.admit("a", 41), 409)
    expect(probe.admit("a", 40), 201)
    expect(probe.admit("b", 1), 409)
    live = probe.link["live"]
    assert (live["state"], live["measured_bps"], live["declared_bps"]) == (
        "fresh",
        pytest.approx(480e6),
        320e6,
    )
    assert live["needed_capacity_bps"] == pytest.approx(800e6, rel=0.01)


@pytest.mark.parametrize(("sent", "room"), [(48, 52), (0, 60), (96, 4)])
def test_flows_count_for_what_they_send_but_no_less_than_the_least_share(gate, sent, room):
    probe = Probe(gate)
    probe.admit("a", 80)
    probe.report(sent, times=2)
    assert probe.room == room
    link = probe.link
    assert link["live"]["drift"] == pytest.approx(sent / 80 - 1)
    assert link["live"]["drifted"] == ("traffic_drifted" in codes(link)) == (sent < 60)


def test_the_least_share_may_be_a_percentage(gate):
    probe = Probe(gate, least_share="25%")
    probe.admit("a", 80)
    probe.report(0, times=2)
    assert probe.room == 80


def test_a_ringing_call_counts_in_full_until_it_has_settled(gate):
    probe = Probe(gate, settle="5s")
    probe.report(30, times=3)
    probe.admit("a", 40)
    probe.report(30, times=4)
    assert probe.room == 30
    probe.report(30, times=3)
    assert probe.room == 50


def test_releasing_silent_flows_does_not_free_what_others_send(gate):
    probe = Probe(gate)
    probe.report(50, times=3)
    probe.admit("silent", 40)
    probe.report(50, times=10)
    gate.delete("links/wan/flows/silent")
    assert probe.room == 50


def test_releases_and_expiries_of_sending_flows_free_their_room_at_once(gate, clock):
    probe = Probe(gate)
    probe.admit("a", 30)
    probe.admit("b", 30, ttl=5)
    probe.report(60, times=2)
    probe.admit("unheard", 10, ttl=5)
    gate.delete("links/wan/flows/a")
    assert probe.room == 60
    clock.now += 6
    assert probe.room == 100
    expect(probe.admit("c", 100), 201)


def test_a_background_is_not_counted_twice(gate):
    gate.model("rest", steady(40 * UNIT))
    probe = Probe(gate, background="rest")
    assert probe.room == 60
    probe.report(40, times=2)
    assert probe.room == 60


@pytest.mark.parametrize(("sent", "room"), [(30, 50), (70, 30)])
def test_a_stale_link_takes_the_more_cautious_view_and_says_so(gate, clock, sent, room):
    probe = Probe(gate, stale_after="5s")
    probe.admit("a", 50)
    probe.report(sent)
    clock.now += 6
    assert (probe.room, probe.link["live"]["state"]) == (room, "stale")
    assert "measurements_stale" in codes(expect(probe.admit("b", 1, dry_run=True), 200))
    probe.report(sent)
    assert (probe.room, probe.link["live"]["state"]) == (100 - sent, "fresh")


@pytest.mark.parametrize(("units", "more"), [(99.5, {}), (40, {"dropped_packets": 900})])
def test_a_link_that_is_full_or_dropping_is_closed_until_it_recovers(gate, units, more):
    probe = Probe(gate)
    probe.report(units, times=2, **more)
    assert "link_saturated" in codes(expect(probe.admit("a", 1), 409))
    assert probe.link["overcommitted"]
    probe.report(10)
    assert "link_saturated" not in codes(probe.link)


def test_a_repeat_changes_nothing_and_renews_no_trust(gate, clock):
    probe = Probe(gate)
    probe.report(20, times=3)
    before, points = probe.link, gate.get("links/wan/history")
    clock.now += 1
    probe.time -= 3
    assert [probe.report(20)["outcome"] for _ in range(3)] == ["repeat"] * 3
    assert (probe.link, gate.get("links/wan/history")) == (before, points)


def test_a_path_is_refused_by_the_live_link_that_is_busy(gate):
    probe = Probe(gate)
    gate.link("plain", LINK)
    probe.report(90)
    assert expect(gate.route("p", ["plain", "wan"], "unit", count=20), 409)["refused_by"] == ["wan"]
    expect(gate.route("p", ["plain", "wan"], "unit", count=10), 201)
    assert probe.room == 0


def test_a_second_server_decides_alike(gate, make_client):
    probe = Probe(gate)
    probe.admit("a", 30)
    for units in (20, 45, 35):
        probe.report(units)
    assert expect(make_client().get("/v1/links/wan"), 200) == probe.link


def test_changing_a_link_keeps_its_measurements_unless_the_bin_changes(gate):
    probe = Probe(gate)
    probe.admit("a", 10)
    probe.report(60)
    assert gate.link("wan", LINK, target="1%", live={"bin": "10ms"})["live"]["state"] == "fresh"
    assert gate.link("wan", LINK, live={"bin": "20ms"})["live"]["state"] == "waiting"
    assert expect(probe.post(start=2e9, bytes=[1], bin_seconds=0.01), 409)["bin_seconds"] == 0.02
    probe.admit("b", 10)
    assert gate.link("wan", LINK)["live"] is None
    assert "is not live" in expect(probe.post(start=2e9, bytes=[1]), 409)["detail"]
    expect(gate.delete("links/wan/flows/b"), 204)
    assert probe.room == 90


def test_history_is_bounded_and_agrees_with_the_link_and_the_metrics(gate, monkeypatch):
    monkeypatch.setattr(history, "KEPT_POINTS", 20)
    probe = Probe(gate)
    for units in range(1, 30):
        probe.report(units)
    probe.admit("a", 5)
    probe.admit("b", 500)
    probe.report(30)
    found, live = gate.get("links/wan/history"), probe.link["live"]
    assert [round(point["measured_bps"] / 8e6) for point in found["points"]] == list(range(11, 31))
    last = found["points"][-1]
    assert (last["start"], last["admitted"], last["refused"]) == ("2001-09-09T01:47:09Z", 1, 1)
    assert found["p95_bps"] == live["p95_bps"] == pytest.approx(29 * 8e6)
    lines = dict(line.split(" ") for line in gate.client.get("/metrics").text.splitlines() if line[0] != "#")
    for field in ("measured_bps", "declared_bps", "p95_bps", "needed_capacity_bps", "drift", "overflow"):
        assert float(lines[f'burstgate_link_{field}{{link="wan"}}']) == pytest.approx(live[field])


@sqlite_only
def test_a_bad_report_names_its_fault_and_changes_nothing(gate):
    probe = Probe(gate)
    expect(probe.post(start="2001-09-09t02:46:40+01:00", bytes=[5]), 200)
    before = probe.link
    for change, cause in (
        ({"bytes": [1, -1]}, "bytes"),
        ({"bytes": [float("nan")]}, "NaN|finite"),
        ({"bytes": [True]}, "bytes"),
        ({"bytes": []}, "bytes"),
        ({"bytes": [0] * 100_001}, "limit is 100000"),
        ({"dropped_packets": -1}, "dropped_packets"),
        ({"start": 1.7e12}, "not milliseconds"),
        ({"start": "2026-01-01T00:00:00"}, "zone"),
    ):
        body = json.dumps({"start": 2e9, "bytes": [1]} | change)
        detail = expect(gate.client.post("/v1/links/wan/measurements", content=body), 422)["detail"]
        assert any(word in detail for word in cause.split("|")), detail
    assert probe.link == before


@sqlite_only
def test_a_probe_reports_and_does_nothing_else(gate):
    probe, client = Probe(gate), gate.client
    keys = {}
    for role in ("admin", "probe", "controller"):
        made = expect(
            client.post("/v1/keys", json={"name": role, "role": role}, headers=keys.get("admin")), 201
        )
        keys[role] = {"Authorization": f"Bearer {made['key']}"}
    client.headers.update(keys["controller"])
    expect(probe.post(start=1e9, bytes=[1]), 403)
    client.headers.update(keys["probe"])
    probe.report(1)
    assert gate.get("links/wan/measurements") == {"bin_seconds": 0.01, "stale_after_seconds": 30}
    for path in ("/v1/links/wan", "/v1/links/wan/history", "/v1/models", "/metrics", "/v1/keys/measurements"):
        expect(client.get(path), 403)
    expect(probe.admit("a", 1), 403)


@pytest.mark.slow
def test_a_kill_loses_no_acknowledged_report(serve):
    server = serve(job_processes=0, fit_processes=0)
    probe = Probe(Controller(server.client), stale_after="1h")
    for units in (10, 20, 70):
        probe.report(units)
    room = probe.room
    server.kill()
    probe.gate = Controller(serve(job_processes=0, fit_processes=0).client)
    assert len(probe.gate.get("links/wan/history")["points"]) == 3
    assert probe.room == room < 60
