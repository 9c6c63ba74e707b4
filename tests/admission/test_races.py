import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import httpx

from burstgate import queueing
from tests.support.admission import CALL, Controller, expect, room_for, steady
from tests.support.server import wait_for


def together(callers, work):
    """What ``work(number)`` gives in each of so many threads that start at once."""
    start = threading.Barrier(callers)

    def call(number):
        start.wait()
        return work(number)

    with ThreadPoolExecutor(callers) as pool:
        return list(pool.map(call, range(callers)))


def test_200_callers_through_two_servers_get_the_headroom_and_keep_it_after_kill_9(serve):
    servers = [serve(wait=False, job_processes=0, fit_processes=0, deadline="100s") for _ in range(2)]
    gate, _ = (Controller(server.wait_until_ready().client) for server in servers)
    gate.model("call", CALL)
    gate.link("trunk", {"capacity": "7Mbps", "buffer": "50ms", "target": 1e-5})
    room = gate.headroom("trunk", "call")
    assert 50 < room < 110

    with httpx.Client(limits=httpx.Limits(max_keepalive_connections=0), timeout=120, trust_env=False) as http:

        def call(number):
            url = f"{servers[number % 2].url}/v1/links/trunk/flows/c{number}"
            return http.put(url, json={"model": "call", "ttl": "1h"}).status_code

        statuses = together(200, call)
    gate.link("spur", room_for(1e6))
    expect(gate.admit("spur", "brief", "call", ttl="1s"), 201)
    for server in servers:
        server.kill()

    assert Counter(statuses) == {201: room, 409: 200 - room}
    gate = Controller(serve(job_processes=0, fit_processes=0).client)
    assert gate.held("trunk").keys() == {f"c{n}" for n, status in enumerate(statuses) if status == 201}
    link = gate.get("links/trunk")
    assert (link["flow_count"], link["refused"], link["overcommitted"]) == (room, 200 - room, False)
    wait_for(lambda: gate.get("links/spur")["flow_count"] == 0, seconds=5)


def test_racing_retries_make_one_link_and_one_flow(gate):
    created = together(8, lambda _: gate.client.put("/v1/links/lan", json=room_for(10)).status_code)
    admitted = together(8, lambda _: gate.admit("lan", "a", "unit").status_code)
    assert sorted(created) == sorted(admitted) == [200] * 7 + [201]
    assert gate.get("links/lan")["flow_count"] == 1


def test_one_path_asked_for_on_separate_routes_ends_up_on_one(gate):
    for name in "abcdef":
        gate.link(name, room_for(10))
    for path in "pqr":
        statuses = together(6, lambda n, path=path: gate.route(path, "abcdef"[n], "unit").status_code)
        assert sorted(statuses) == [200] * 5 + [201]
    assert sum(link["flow_count"] for link in gate.every("links")) == 3


def test_crossing_paths_neither_deadlock_nor_break_up(gate):
    for name in "abcd":
        gate.link(name, room_for(4))

    def reroute(number):
        draw = random.Random(number)
        for _ in range(10):
            path = f"p{draw.randrange(4)}"
            if draw.random() < 0.2:
                expect(gate.delete(f"paths/{path}"), 204, 404)
            else:
                route = draw.sample("abcd", draw.randint(1, 3))
                expect(gate.route(path, route, "unit", count=draw.randint(1, 3)), 200, 201, 409)
        return expect(gate.route(f"last{number}", "dcba"[:: (-1) ** number], "unit"), 201, 409)

    together(10, reroute)
    paths = gate.every("paths")
    assert paths
    for link in gate.every("links"):
        crossing = {path["id"]: path["count"] for path in paths if link["name"] in path["links"]}
        assert gate.held(link["name"]) == crossing
        assert link["flow_count"] == sum(crossing.values()) <= 4


def test_of_deleting_a_model_and_using_it_exactly_one_wins(gate, clock):
    gate.link("lan", room_for(100))
    for number in range(16):
        name = gate.model(f"m{number}", steady(1))["name"]
        gate.admit("lan", "ended", name, ttl=1)
        clock.now += 1
        calls = (
            [
                lambda name=name: gate.admit("lan", name, name),
                lambda name=name: gate.client.put(
                    f"/v1/links/{name}", json=room_for(5) | {"background": name}
                ),
            ][number % 2],
            lambda name=name: gate.delete(f"models/{name}"),
        )
        assert together(2, lambda n, calls=calls: calls[n]().status_code) in ([201, 409], [404, 204])


def test_a_new_models_tables_are_made_with_no_lock_held(gate, monkeypatch):
    gate.model("call", CALL)
    gate.link("lan", room_for(1e6))
    working, go_on, tail = threading.Event(), threading.Event(), queueing.tail

    def slow_once(*arguments):
        if not working.is_set():
            working.set()
            assert go_on.wait(20)
        return tail(*arguments)

    monkeypatch.setattr(queueing, "tail", slow_once)
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(gate.admit, "lan", "slow", "call", count=2)
        assert working.wait(20)
        assert expect(gate.admit("lan", "quick", "unit"), 201)["flow_count"] == 1
        go_on.set()
        assert expect(slow.result(), 201)["flow_count"] == 3
