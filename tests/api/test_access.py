import re
import time

import pytest
from pydantic import SecretStr
from sqlalchemy import select

from burstgate.access.roles import role_needed
from burstgate.errors import UnavailableError
from burstgate.store.stamps import TRUSTED_SECONDS
from burstgate.store.tables.keys import access_keys
from tests.support.jobs import put_model
from tests.support.requests import TAIL, bearer, problem
from tests.support.service import sqlite_only

FIRST = "the-first-key-of-this-test"
OPEN = {"GET /healthz", "GET /readyz"}
READERS_POSTS = {"POST /v1/models/x/tail", "POST /v1/admission/check", "POST /v1/admission/capacity"}
CONTROLLERS = {
    *(f"{method} /v1/{path}/x" for method in ("PUT", "DELETE") for path in ("links/x/flows", "paths")),
    *("POST /v1/jobs", "POST /v1/jobs/x/cancel", "DELETE /v1/jobs/x"),
}
PROBES = {"GET /v1/links/x/measurements", "POST /v1/links/x/measurements"}


@pytest.fixture
def guarded(make_client):
    return make_client(admin_key=SecretStr(FIRST))


def new_key(client, name, role):
    reply = client.post("/v1/keys", json={"name": name, "role": role}, headers=bearer(FIRST))
    assert reply.status_code == 201, reply.text
    return bearer(reply.json()["key"])


@sqlite_only
def test_each_role_reaches_its_own_routes_and_no_others(guarded):
    paths = guarded.get("/openapi.json").json()["paths"]
    every = {f"{method.upper()} {re.sub('{.*?}', 'x', path)}" for path in paths for method in paths[path]}
    readers = {call for call in every if call.startswith("GET") and "/keys" not in call} | READERS_POSTS
    readers -= PROBES
    hooks = {call for call in every if "/hooks/" in call}
    for headers, allowed, refusal in [
        ({}, OPEN, 401),
        (bearer("bg_wrong"), OPEN, 401),
        (new_key(guarded, "r", "reader"), readers, 403),
        (new_key(guarded, "c", "controller"), readers | CONTROLLERS | hooks, 403),
        (new_key(guarded, "p", "probe"), OPEN | PROBES, 403),
        (new_key(guarded, "a", "admin"), every, None),
    ]:
        statuses = {call: guarded.request(*call.split(), headers=headers).status_code for call in every}
        assert {call for call in every if statuses[call] not in (401, 403)} == allowed
        assert {statuses[call] for call in every - allowed} <= {refusal}


def test_a_route_that_no_rule_names_is_for_admins():
    calls = [
        "POST /v1/new",
        "GET /new",
        "PATCH /v1/jobs/x",
        "POST /v1/models/tail/fit",
        "PUT /v1/links/flows",
    ]
    assert {role_needed(*call.split()) for call in calls} == {"admin"}


@sqlite_only
def test_the_short_path_of_tail_needs_a_key_too(guarded):
    guarded.headers.update(bearer(FIRST))
    put_model(guarded)
    assert [guarded.get(TAIL).status_code for _ in range(2)] == [200, 200]
    problem(reply := guarded.get(TAIL, headers={"Authorization": f"Basic {FIRST}"}), 401, "unauthorized")
    assert reply.headers["www-authenticate"] == "Bearer"


def test_a_key_is_shown_once_stored_as_a_digest_and_ends_when_revoked(guarded, database):
    key = new_key(guarded, "dashboard", "reader")
    secret = key["Authorization"].split()[1]
    access = guarded.get("/v1/access", headers=key).json()
    assert access == {"keys_required": True, "name": "dashboard", "role": "reader"}
    listed = guarded.get("/v1/keys", headers=bearer(FIRST))
    assert [each["name"] for each in listed.json()["items"]] == ["dashboard"]
    with database.read() as connection:
        assert secret[3:] not in listed.text + str(connection.execute(select(access_keys)).all())
    again = guarded.post("/v1/keys", json={"name": "dashboard", "role": "admin"}, headers=bearer(FIRST))
    problem(again, 409, "conflict")

    statuses = [guarded.delete("/v1/keys/dashboard", headers=bearer(FIRST)).status_code for _ in range(2)]
    assert statuses == [204, 404]
    successor = new_key(guarded, "dashboard", "reader")
    assert [guarded.get("/v1/models", headers=each).status_code for each in (key, successor)] == [401, 200]


def test_a_revoked_key_ends_within_a_second_on_another_host(guarded, make_client, tmp_path):
    key = new_key(guarded, "dashboard", "reader")
    other = make_client(data_dir=tmp_path / "other-host")
    assert other.get("/v1/models", headers=key).status_code == 200
    guarded.delete("/v1/keys/dashboard", headers=bearer(FIRST))
    time.sleep(TRUSTED_SECONDS)
    problem(other.get("/v1/models", headers=key), 401, "unauthorized")


def test_the_first_key_closes_an_open_server_and_revoking_it_does_not_open_it_again(client):
    assert client.get("/v1/access").json() == {"keys_required": False, "name": None, "role": "admin"}
    problem(client.post("/v1/keys", json={"name": "me", "role": "reader"}), 409, "conflict")
    key = bearer(client.post("/v1/keys", json={"name": "me", "role": "admin"}).json()["key"])
    problem(client.get("/v1/models"), 401, "unauthorized")
    assert client.delete("/v1/keys/me", headers=key).status_code == 204
    problem(client.get("/v1/models"), 401, "unauthorized")


@sqlite_only
def test_nobody_gets_in_while_the_keys_cannot_be_read(client, monkeypatch):
    def fail():
        raise UnavailableError("The database is not answering.")

    monkeypatch.setattr(client.app.state.services.keys, "look_up", fail)
    problem(client.get("/v1/kinds/wig"), 503, "unavailable")
    assert client.get("/healthz").status_code == 200


@sqlite_only
def test_with_no_key_a_web_page_cannot_drive_the_server(client):
    for headers, status in [
        ({"Host": "127.0.0.1:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "LOCALHOST:8000", "Origin": "http://localhost:8000", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Host": "page.example"}, 403),
        ({"Host": "page.example:8000", "Origin": "http://page.example:8000"}, 403),
        ({"Host": "127.0.0.1.page.example"}, 403),
        ({"Host": "[broken"}, 403),
        ({"Origin": "https://page.example"}, 403),
        ({"Origin": "http://localhost:3000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ]:
        assert client.get("/v1/models", headers=headers).status_code == status, headers
        assert client.get("/readyz", headers=headers).status_code == 200


@sqlite_only
def test_other_host_names_are_served_when_allowed_or_behind_a_key(make_client, guarded):
    named, insecure = make_client(allowed_hosts=frozenset({"lab.example"})), make_client(insecure=True)
    lab = {"Host": "lab.example:8000"}
    for each in (named, insecure):
        assert each.get("/v1/models", headers=lab).status_code == 200
        problem(each.get("/v1/models", headers=lab | {"Origin": "https://page.example"}), 403, "forbidden")
    assert guarded.get("/v1/models", headers=lab | bearer(FIRST)).status_code == 200
