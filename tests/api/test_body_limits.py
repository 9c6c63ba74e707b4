import json

import pytest

from tests.support.jobs import put_model
from tests.support.requests import problem
from tests.support.service import sqlite_only

pytestmark = sqlite_only


def unknown_fields(count):
    return json.dumps({f"{number:x}": 0 for number in range(count)})


def test_no_route_parses_a_flood_of_unknown_fields(client):
    flood = unknown_fields(20_000)
    for path, operations in client.get("/openapi.json").json()["paths"].items():
        for method, operation in operations.items():
            if "application/json" in operation.get("requestBody", {}).get("content", {}):
                url = path.replace("{", "").replace("}", "") + ("?model=m" if "mediamtx" in path else "")
                assert "10000 fields" in problem(client.request(method, url, content=flood), 413, "too_large")


def test_a_route_takes_no_more_bytes_than_it_can_need(client):
    for method, path, limit in [
        ("POST", "/v1/admission/check", 2**20),
        ("PUT", "/v1/links/a/flows/b", 2**18),
    ]:
        for content in (b" " * (limit + 1), iter([b" " * limit, b" "])):
            assert client.request(method, path, content=content).json()["limit"] == limit
    assert "lists" in problem(client.put("/v1/models/m", content=b"[]," * 300_000), 413, "too_large")


def test_only_the_first_few_faults_are_listed(client):
    reply = client.post("/v1/admission/check", content=unknown_fields(5000))
    assert len(problem(reply, 422, "invalid_request")) < 500


@pytest.mark.parametrize("indent", [None, 4])
def test_the_longest_valid_lists_fit(client, indent):
    put_model(client, name := "n" * 128)
    mix = {
        "capacity": "1Tbps",
        "buffer": "1ms",
        "target": 1e-3,
        "flows": [{"model": name, "count": 1}] * 1000,
    }
    curves = {"capacities": [1e7 / 3 + n for n in range(10_000)], "buffers": [1e4], "methods": ["norros"]}
    for path, body in [("/v1/admission/check", mix), (f"/v1/models/{name}/tail", curves)]:
        assert client.post(path, content=json.dumps(body, indent=indent)).status_code == 200
