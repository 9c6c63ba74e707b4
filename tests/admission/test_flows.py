import json

import pytest

from burstgate.admission.transaction import LinkTransaction
from burstgate.queueing import LEAST_TARGET, METHODS
from tests.support.admission import CALL, Controller, expect, room_for, steady
from tests.support.service import sqlite_only

TRUNK = {"capacity": "2Mbps", "buffer": "50ms", "target": 1e-4}


def test_a_link_fills_refuses_and_admits_again_after_a_release(gate):
    gate.model("call", CALL)
    empty = gate.link("trunk", TRUNK)
    assert (empty["method"], empty["buffer_bytes"], empty["flow_count"]) == ("safe", 12500, 0)
    room = gate.headroom("trunk", "call")
    assert 5 < room < 2e6 / 64e3
    rising = [expect(gate.admit("trunk", f"c{n}", "call"), 201)["probability"] for n in range(room)]
    assert rising[0] < rising[-2] < rising[-1] <= 1e-4

    reply = gate.admit("trunk", "late", "call")
    refusal = expect(reply, 409)
    assert reply.headers["content-type"] == "application/problem+json"
    assert (refusal["code"], refusal["link"], refusal["headroom"]) == ("admission_denied", "trunk", 0)
    assert refusal["probability"] > refusal["target"] == 1e-4
    assert f"{refusal['critical_time_scale_seconds']:.3g} s" in refusal["detail"]
    full = gate.get("links/trunk")
    assert (full["flow_count"], full["probability"], full["overcommitted"]) == (room, rising[-1], False)
    assert full["utilization"] == pytest.approx(room * 64e3 / 2e6)

    expect(gate.delete("links/trunk/flows/c0"), 204)
    expect(gate.delete("links/trunk/flows/c0"), 404)
    assert gate.get("links/trunk")["probability"] == rising[-2]
    expect(gate.admit("trunk", "late", "call"), 201)


@sqlite_only
@pytest.mark.parametrize(("method", "target"), [*((each, 1e-3) for each in METHODS), ("safe", LEAST_TARGET)])
def test_headroom_is_what_is_then_admitted_one_by_one(gate, method, target):
    gate.model("call", CALL)
    gate.model("web", {"kind": "wig", "bin": "50ms", "parameters": CALL["parameters"] | {"mean": 900}})
    gate.link("trunk", TRUNK, method=method, target=target, background="web", buffer="100ms")
    room = gate.headroom("trunk", "call")
    assert room > 1
    assert expect(gate.admit("trunk", "all", "call", count=room + 7), 409)["headroom"] == room
    for number in range(room):
        assert gate.headroom("trunk", "call") == room - number
        expect(gate.admit("trunk", f"c{number}", "call"), 201)
    assert gate.headroom("trunk", "call") == 0
    expect(gate.admit("trunk", "late", "call"), 409)


def test_a_retry_is_harmless_even_on_a_full_link(gate):
    gate.link("lan", room_for(3))
    first = expect(gate.admit("lan", "a", "unit", count=3), 201)
    assert expect(gate.admit("lan", "a", "unit", count=3), 200) == first | {"outcome": "renewed"}
    assert gate.held("lan") == {"a": 3}


def test_a_changed_request_replaces_the_flow_and_a_refusal_leaves_it(gate):
    gate.model("double", steady(2))
    gate.link("lan", room_for(10))
    gate.admit("lan", "other", "unit", count=2)
    gate.admit("lan", "a", "unit", count=6, ttl="1h")
    assert expect(gate.admit("lan", "a", "unit", count=7, ttl="1h"), 200)["outcome"] == "replaced"
    before = gate.get("links/lan/flows/a")
    assert expect(gate.admit("lan", "a", "unit", count=20), 409)["headroom"] == 8
    assert expect(gate.admit("lan", "a", "double", count=5), 409)["headroom"] == 4
    assert gate.get("links/lan/flows/a") == before
    expect(gate.admit("lan", "a", "double", count=4), 200)
    assert gate.get("links/lan")["models"] == [
        {"model": "double", "version": 1, "count": 4},
        {"model": "unit", "version": 1, "count": 2},
    ]


def test_a_dry_run_decides_and_leaves_no_trace(gate):
    before = gate.link("lan", room_for(3))
    assert expect(gate.admit("lan", "a", "unit", count=3, dry_run=True), 200)["admit"] is True
    assert expect(gate.admit("lan", "a", "unit", count=4, dry_run=True), 409)["admit"] is False
    assert gate.get("links/lan") == before
    assert gate.every("links/lan/flows") == gate.every("links/lan/decisions") == []


def test_a_lease_ends_by_itself_unless_renewed(gate, clock):
    gate.link("lan", room_for(2))
    gate.admit("lan", "kept", "unit", ttl="30s")
    gate.admit("lan", "dropped", "unit", ttl="30s")
    clock.now += 29
    expect(gate.admit("lan", "next", "unit"), 409)
    expect(gate.admit("lan", "kept", "unit", ttl="30s"), 200)
    clock.now += 1
    assert gate.held("lan") == {"kept": 1}
    expect(gate.client.get("/v1/links/lan/flows/dropped"), 404)
    assert [link["flow_count"] for link in gate.every("links")] == [1]
    expect(gate.admit("lan", "next", "unit"), 201)
    expect(gate.admit("lan", "dropped", "unit", ttl="30s"), 409)


def test_a_flow_keeps_its_version_until_it_asks_for_more(gate):
    gate.link("lan", room_for(10))
    gate.admit("lan", "a", "unit", count=4)
    gate.model("unit", steady(3))
    assert expect(gate.admit("lan", "a", "unit", count=4), 200)["version"] == 1
    assert expect(gate.admit("lan", "a", "unit", count=2), 200)["version"] == 1
    assert gate.headroom("lan", "unit") == 2
    assert gate.get("links/lan/headroom", model="unit", version=1)["flows"] == 8
    assert expect(gate.admit("lan", "a", "unit", count=3), 200)["version"] == 2
    assert expect(gate.admit("lan", "b", "unit", version=1), 201)["utilization"] == pytest.approx(10 / 10.5)


def test_a_model_can_be_deleted_only_when_no_live_flow_has_it(gate, clock):
    gate.link("lan", room_for(10))
    gate.admit("lan", "a", "unit", ttl=5)
    gate.model("unit", steady(2))
    assert expect(gate.delete("models/unit"), 409)["code"] == "in_use"
    expect(gate.delete("models/unit", version=1), 409)
    expect(gate.delete("models/unit", version=2), 204)
    clock.now += 5
    expect(gate.delete("models/unit"), 204)
    assert [each["model"] for each in gate.every("links/lan/decisions")] == ["unit"]


@sqlite_only
def test_a_link_holds_a_bounded_number_of_models(make_client):
    gate = Controller(make_client(max_link_models=2))
    gate.link("lan", room_for(10))
    for name in "abc":
        gate.model(name, steady(1))
    gate.admit("lan", "a", "a")
    gate.admit("lan", "b", "b")
    assert expect(gate.admit("lan", "c", "c"), 422)["limit"] == 2
    assert (gate.headroom("lan", "c"), gate.headroom("lan", "a")) == (0, 8)
    expect(gate.admit("lan", "b", "c"), 200)


@sqlite_only
def test_headroom_stops_at_the_limit_on_flows(gate):
    gate.link("core", room_for(1e12))
    expect(gate.admit("core", "many", "unit", count=10**9 - 2), 201)
    assert gate.headroom("core", "unit") == 2
    assert expect(gate.admit("core", "more", "unit", count=3), 422)["code"] == "limit_exceeded"
    expect(gate.admit("core", "more", "unit", count=2), 201)


@sqlite_only
def test_a_bad_request_names_its_cause_and_reserves_nothing(gate):
    gate.link("lan", room_for(10))
    for fields, status, word in [
        ({"count": 0}, 422, "count"),
        ({"count": 1.5}, 422, "count"),
        ({"count": True}, 422, "count"),
        ({"count": 10**30}, 422, "count"),
        ({"ttl": 0}, 422, "ttl"),
        ({"ttl": "soon"}, 422, "ttl"),
        ({"ttl": 1e17}, 422, "ttl"),
        ({"lease": 5}, 422, "lease"),
        ({"version": 7}, 404, "version 7"),
    ]:
        assert word in expect(gate.admit("lan", "a", "unit", **fields), status)["detail"]
    assert "no model 'nope'" in expect(gate.admit("lan", "a", "nope"), 404)["detail"]
    assert "no link 'wan'" in expect(gate.admit("wan", "a", "unit"), 404)["detail"]
    expect(gate.admit("lan", "a%00", "unit"), 422)
    assert gate.held("lan") == {}


@sqlite_only
def test_the_shortcut_and_the_route_answer_alike(gate, client, clock):
    gate.model("call", CALL)
    bodies = [{"model": "call", "ttl": "1h"}] * 2 + [{"model": "call", "count": n} for n in (3, 999, 0)]
    replies = {}
    # A query, or a long body, is left to the route.
    for way, query, padding in (("plain", "", 0), ("query", "?dry_run=false", 0), ("long", "", 9000)):
        gate.link("trunk", TRUNK)
        sent = [
            client.put(f"/v1/links/trunk/flows/é 1{query}", content=json.dumps(body) + " " * padding)
            for body in [*bodies, {"model": "none"}]
        ]
        replies[way] = [(each.status_code, each.headers["content-type"], each.json()) for each in sent]
        expect(gate.delete("links/trunk"), 204)
    assert [status for status, _, _ in replies["plain"]] == [201, 200, 200, 409, 422, 404]
    assert replies["plain"] == replies["query"] == replies["long"]


@sqlite_only
def test_a_refusal_after_a_refit_counts_what_the_flow_may_keep(gate):
    gate.link("lan", room_for(10))
    gate.admit("lan", "a", "unit", count=4)
    gate.model("unit", steady(5))
    assert expect(gate.admit("lan", "a", "unit", count=5, version=2), 409)["headroom"] == 2
    assert expect(gate.admit("lan", "a", "unit", count=5), 409)["headroom"] == 4
    expect(gate.admit("lan", "a", "unit", count=4), 200)


def test_deleting_a_model_touches_only_the_links_that_held_it(gate, client, clock, monkeypatch):
    gate.model("other", steady(1))
    for link, model in [("a", "unit"), ("b", "other")]:
        gate.link(link, room_for(10))
        gate.admit(link, "flow", model, ttl=5)
    clock.now += 5
    locked, lock = [], LinkTransaction.lock
    monkeypatch.setattr(
        LinkTransaction, "lock", lambda self, names: locked.extend(names) or lock(self, names)
    )
    expect(gate.delete("models/unit"), 204)
    assert locked == ["a"]
