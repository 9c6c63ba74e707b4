"""A lock's holder, a whole server or the path to the database freezes, without closing anything."""

import fcntl
import itertools
import signal
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress

import httpx
import psycopg
import pytest

from tests.support.admission import Controller, expect, room_for, steady
from tests.support.daemons import own_postgres
from tests.support.relay import Relay
from tests.support.requests import problem
from tests.support.server import Server, wait_for
from tests.support.service import sqlite_only

pytestmark = pytest.mark.slow
postgres_only = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)

DEADLINE = 4
TAIL = "/v1/models/unit/tail?capacity=1Mbps&buffer=1kB"


def with_links(server):
    gate = Controller(server.client)
    server.client.timeout = 4 * DEADLINE
    gate.model("unit", steady(1))
    for link in ("stuck", "other"):
        gate.link(link, room_for(100_000))
        expect(gate.admit(link, "first", "unit"), 201)
    return gate


def give_up_on(server, flow):
    with pytest.raises(httpx.ReadTimeout):
        server.client.put(f"/v1/links/stuck/flows/{flow}", json={"model": "unit"}, timeout=0.5)


@contextmanager
def locking(settings):
    """Holds the link ``stuck`` as a program other than Burstgate would, with no timeout."""
    if settings.database.startswith("sqlite"):
        with closing(sqlite3.connect(settings.default_database)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield
    else:
        with psycopg.connect(settings.database) as connection:
            connection.execute("SELECT 1 FROM links WHERE name = 'stuck' FOR UPDATE NOWAIT")
            yield


def is_locked(settings):
    with suppress(psycopg.errors.LockNotAvailable, BlockingIOError):
        if settings.database.startswith("sqlite"):
            with (settings.data_dir / "burstgate.db-lock").open() as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return False
        with locking(settings):
            return False
    return True


@contextmanager
def frozen_in_a_decision(server, settings):
    """Stops a server while it holds the lock of ``stuck``. Gives the future reply to that admission."""
    done = threading.Event()

    def admit_until_done():
        numbers = itertools.count()
        while True:
            url = f"/v1/links/stuck/flows/frozen-{next(numbers)}"
            reply = server.client.put(url, json={"model": "unit"}, timeout=120)
            if done.is_set():
                return reply

    def caught():
        server.process.send_signal(signal.SIGSTOP)
        # Twice, since a commit that was under way lets go by itself.
        if is_locked(settings) and not done.wait(0.2) and is_locked(settings):
            return True
        server.process.send_signal(signal.SIGCONT)
        return False

    with ThreadPoolExecutor(1) as pool:
        last = pool.submit(admit_until_done)
        try:
            wait_for(caught)
            done.set()
            yield last
        finally:
            done.set()
            server.process.send_signal(signal.SIGCONT)


@postgres_only
def test_a_frozen_replica_loses_its_lock_and_cannot_commit_after_its_thaw(serve, settings):
    frozen, healthy = (serve(deadline=DEADLINE) for _ in range(2))
    gate = with_links(healthy)
    with frozen_in_a_decision(frozen, settings) as last:
        expect(gate.admit("stuck", "later", "unit"), 201)
        held = gate.held("stuck")
    problem(last.result(), 503, "unavailable")
    assert gate.held("stuck") == held
    assert gate.get("links/stuck")["flow_count"] == len(held)
    expect(Controller(frozen.client).admit("stuck", "thawed", "unit"), 201)


@sqlite_only
def test_a_frozen_writer_of_sqlite_makes_the_others_refuse_and_say_that_they_are_not_ready(serve, settings):
    frozen, healthy = (serve(deadline=DEADLINE) for _ in range(2))
    gate = with_links(healthy)
    with frozen_in_a_decision(frozen, settings):
        problem(healthy.client.get("/readyz"), 503, "unavailable")
        assert "stopped Burstgate process" in problem(gate.admit("other", "a", "unit"), 503, "unavailable")
        expect(healthy.client.get(TAIL), 200)
    expect(gate.admit("other", "b", "unit"), 201)
    expect(healthy.client.get("/readyz"), 200)
    assert gate.held("other").keys() == {"first", "b"}


def test_a_crowd_at_a_stuck_link_is_refused_in_time_and_holds_up_nobody_else(serve, settings):
    server = serve()
    gate = with_links(server)
    with locking(settings), ThreadPoolExecutor(95) as pool:
        crowd = [pool.submit(gate.admit, "stuck", f"waiting-{n}", "unit") for n in range(45)]
        crowd += [pool.submit(server.client.put, "/v1/links/stuck", json=room_for(5)) for _ in range(45)]
        crowd += [pool.submit(gate.route, f"path-{n}", ["other", "stuck"], "unit") for n in range(5)]
        give_up_on(server, "impatient")
        expect(server.client.get(TAIL), 200)
        assert gate.held("other") == {"first": 1}
        if not settings.database.startswith("sqlite"):
            expect(gate.admit("other", "second", "unit"), 201)
            expect(server.client.get("/readyz"), 200)
        assert not any(each.done() for each in crowd)
        assert {each.result().status_code for each in crowd} == {503}
    expect(gate.admit("stuck", "afterwards", "unit"), 201)
    assert gate.held("stuck").keys() == {"first", "afterwards"}


def test_a_caller_who_has_gone_is_not_admitted_later(serve, settings):
    server = serve(deadline=60)
    gate = with_links(server)
    with ThreadPoolExecutor(1) as pool:
        with locking(settings):
            give_up_on(server, "gone-while-it-waited")
            patient = pool.submit(gate.admit, "stuck", "patient", "unit")
            give_up_on(server, "gone-too")
        expect(patient.result(), 201)
    server.process.send_signal(signal.SIGSTOP)
    try:
        give_up_on(server, "gone-before-it-was-read")
    finally:
        server.process.send_signal(signal.SIGCONT)
    wait_for(lambda: len([line for line in server.log.read_text().splitlines() if "/gone-" in line]) == 3)
    assert gate.held("stuck").keys() == {"first", "patient"}


def test_with_the_path_to_postgres_frozen_calls_get_503_and_the_server_still_stops(request, tmp_path):
    with own_postgres(tmp_path / "postgres.log") as postgres, Relay(postgres.port) as relay:
        url = postgres.url.replace(str(postgres.port), str(relay.port))
        chosen = {"DATA_DIR": tmp_path, "DATABASE_URL": url, "DEADLINE": DEADLINE, "DRAIN_TIME": 1}
        server = Server({f"BURSTGATE_{name}": str(value) for name, value in chosen.items()}, tmp_path / "log")
        request.addfinalizer(server.kill)
        gate = with_links(server.wait_until_ready())
        relay.freeze()
        with ThreadPoolExecutor(90) as pool:
            calls = [pool.submit(server.client.get, path) for path in ["/readyz", "/v1/links"] * 40]
            calls += [pool.submit(gate.admit, "other", f"lost-{n}", "unit") for n in range(10)]
            expect(server.client.get("/healthz"), 200)
            assert {each.result().status_code for each in calls} == {503}
        relay.thaw()
        wait_for(lambda: server.client.get("/readyz").is_success)
        assert gate.held("other") == {"first": 1}
        relay.freeze()
        problem(server.client.get("/readyz"), 503, "unavailable")
        server.process.terminate()
        assert server.process.wait(15) == 0
