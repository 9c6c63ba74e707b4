import json
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest
from sqlalchemy import text

from burstgate.api import server as serving
from burstgate.errors import InvalidRequestError
from tests.support.jobs import npy
from tests.support.requests import TAIL, bearer, bursty, problem, put_trace
from tests.support.server import wait_for
from tests.support.service import sqlite_only


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@sqlite_only
def test_a_fit_runs_in_a_child_that_holds_up_nothing_and_dies_with_the_server(serve):
    server = serve(niceness=5, fit_processes=1, job_processes=0)

    def fit():
        return server.client.post("/v1/models/lan/fit?bin=10ms", content=npy(bursty()))

    assert fit().status_code == 201
    (child,) = server.descendants()
    assert child.nice() == min(psutil.Process().nice() + 5, 19)
    child.suspend()
    with ThreadPoolExecutor() as pool:
        held_up = pool.submit(fit)
        assert [server.client.get(TAIL).json()["version"] for _ in range(20)] == [1] * 20
        assert not held_up.done()
        child.resume()
        assert held_up.result().json()["version"] == 2
    server.kill()
    wait_for(lambda: is_gone(child), 10)


@sqlite_only
def test_a_caller_who_hangs_up_leaves_no_file_behind_or_open(serve, settings):
    server = serve(fit_processes=0)
    address = "127.0.0.1", int(server.url.rpartition(":")[2])
    with closing(socket.create_connection(address, 120)) as connection:
        connection.sendall(
            b"PUT /v1/traces/t HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999\r\n\r\n1\n2\n"
        )
        upload = wait_for(lambda: next(settings.data_dir.rglob("upload"), None))
    wait_for(lambda: not upload.exists(), 20)

    put_trace(server.client, values=bursty(2**21))
    with server.client.stream("GET", "/v1/traces/monday/data?format=csv") as reply:
        next(reply.iter_bytes())
    process = psutil.Process(server.process.pid)
    wait_for(lambda: not any(file.path.endswith(".npy") for file in process.open_files()), 20)


@sqlite_only
def test_sigterm_lets_a_request_in_flight_finish(serve):
    server, body = serve(), npy(bursty())
    address = "127.0.0.1", int(server.url.rpartition(":")[2])
    with closing(socket.create_connection(address, 120)) as connection, connection.makefile("rb") as reply:
        head = f"PUT /v1/traces/t?bin=1s HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n"
        connection.sendall(f"{head}Expect: 100-continue\r\n\r\n".encode())
        assert b"100 Continue" in reply.readline()
        server.process.terminate()
        wait_for(lambda: "Waiting for connections to close" in server.log.read_text())
        connection.sendall(body)
        assert b"201 Created" in reply.read()
    assert server.process.wait(60) == 0


@sqlite_only
def test_logs_are_json_with_the_request_s_id_and_never_a_key(serve):
    server = serve(admin_key=(first := "the-first-key-of-this-test"))
    server.client.headers.update(bearer(first))
    made = server.client.post("/v1/keys", json={"name": "dashboard", "role": "reader"})
    key = made.json()["key"]
    server.client.get("/v1/models", headers=bearer(key) | {"X-Request-ID": "from-the-proxy"})
    for careless in (f"/v1/models/{key}", f"/v1/models/{first}", f"/v1/models?key={key}", "/v1/models/a%0Ab"):
        server.client.get(careless)
    server.stop()
    log = server.log.read_text()
    requests = {line.get("request_id"): line for line in map(json.loads, log.splitlines())}
    assert requests[made.headers["x-request-id"]]["status"] == 201
    assert (requests["from-the-proxy"]["route"], requests["from-the-proxy"]["key"]) == (
        "/v1/models",
        "dashboard",
    )
    assert (log.count("/v1/models/[key]"), key in log, first in log) == (2, False, False)


@sqlite_only
def test_a_fault_of_our_own_is_a_problem_that_points_into_the_log(client, monkeypatch, caplog):
    monkeypatch.setattr(client.app.state.services.models, "latest_of_each", lambda *_: 1 / 0)
    reply = client.get("/v1/models")
    assert reply.headers["x-request-id"] in problem(reply, 500, "internal_error")
    assert "ZeroDivisionError" in caplog.text
    assert "ZeroDivisionError" not in reply.text


@sqlite_only
def test_replicas_that_start_together_migrate_once_and_all_serve(serve):
    servers = [serve(wait=False) for _ in range(2)]
    assert [each.wait_until_ready().client.get("/readyz").status_code for each in servers] == [200, 200]


@sqlite_only
def test_a_server_refuses_a_newer_database_and_leaves_its_bytes_alone(serve, database, settings):
    with database.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    database.close()
    before = (file := settings.data_dir / "burstgate.db").read_bytes()
    server = serve(wait=False)
    assert server.process.wait(120) == 1
    assert re.fullmatch(r"burstgate: .*newer Burstgate.*\n", server.log.read_text())
    assert file.read_bytes() == before


@sqlite_only
def test_another_address_than_loopback_needs_a_key_or_the_word_insecure(settings, services):
    def check(host, **changes):
        serving.check_exposure(host, settings.model_copy(update=changes), services.keys)

    for host in ("0.0.0.0", "::", "", "lab.example"):
        with pytest.raises(InvalidRequestError, match="BURSTGATE_ADMIN_KEY"):
            check(host)
    for host in ("127.0.0.1", "::1", "localhost"):
        check(host)
    check("0.0.0.0", insecure=True)
    check("0.0.0.0", admin_key="a key")
    services.keys.create("me", "admin")
    check("0.0.0.0")


@sqlite_only
def test_a_proxy_that_sends_its_whole_body_first_still_hears_the_refusal(serve):
    port, size = int(serve(job_processes=0).url.rpartition(":")[2]), 2**24
    with closing(socket.create_connection(("127.0.0.1", port), 120)) as connection:
        connection.sendall(b"POST /v1/admission/check HTTP/1.0\r\nContent-Length: %d\r\n\r\n" % size)
        connection.sendall(bytes(size))
        assert connection.makefile("rb").read().startswith(b"HTTP/1.1 413")
