from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import jsonschema
import pytest

from burstgate import models
from burstgate.traffic import Trace
from tests.support.jobs import SHORT_FORM, npy, put_model
from tests.support.requests import TAIL, bursty, every_page, problem, put_trace
from tests.support.service import sqlite_only

WIG = {"kind": "wig", "bin": "10ms", "parameters": SHORT_FORM}


def test_a_file_a_form_and_a_stored_trace_all_give_the_library_s_fit(client):
    put_trace(client)
    replies = [
        client.post("/v1/models/lan/fit?kind=mwm&bin=10ms&scales=8", content=npy(bursty())),
        client.post("/v1/models/lan/fit?kind=mwm&bin=10ms&scales=8", files={"file": npy(bursty())}),
        client.post("/v1/models/lan/fit?kind=mwm&trace=monday&scales=8"),
    ]
    expected = models.fit("mwm", Trace(bursty(), 0.01), models.FitOptions(scales=8)).model.parameters()
    for version, reply in enumerate(replies, start=1):
        assert (reply.status_code, reply.json()["version"]) == (201, version)
        assert reply.json()["parameters"] == expected
        assert reply.json()["mean_bps"] == pytest.approx(bursty().mean() * 800)
        assert client.get(reply.headers["location"]).json() == reply.json()
    assert [reply.json()["source"]["trace"] for reply in replies] == [None, None, "monday"]


def test_what_get_returns_can_be_put_back_and_answers_the_same(client):
    fitted = client.post("/v1/models/first/fit?bin=10ms", content=npy(bursty())).json()
    copy = client.put("/v1/models/lan", json=client.get("/v1/models/first").json()).json()
    assert fitted["kind"] == "measured"
    assert copy == fitted | {"name": "lan", "created_at": copy["created_at"]}
    assert client.get(TAIL).json() == client.get(TAIL.replace("lan", "first")).json()


def test_versions_are_immutable_and_their_numbers_are_never_used_again(client):
    for mean in (1000, 1100, 1200):
        put_model(client, kind="wig", mean=mean)
    assert client.get("/v1/models/lan?version=1").json()["parameters"]["mean"] == 1000
    assert [each["version"] for each in every_page(client, "/v1/models/lan/versions", 2)] == [3, 2, 1]
    assert client.delete("/v1/models/lan?version=3").status_code == 204
    assert client.get("/v1/models/lan").json()["version"] == 2
    assert "latest is 2" in problem(client.get("/v1/models/lan?version=3"), 404, "not_found")
    assert client.delete("/v1/models/lan").status_code == 204
    for reply in (client.get("/v1/models/lan"), client.delete("/v1/models/lan"), client.get(TAIL)):
        problem(reply, 404, "not_found")
    assert client.put("/v1/models/lan", json=WIG).json()["version"] == 4


def test_writes_at_the_same_time_each_get_their_own_version(client):
    with ThreadPoolExecutor(8) as pool:
        versions = pool.map(lambda _: client.put("/v1/models/lan", json=WIG).json()["version"], range(16))
        assert sorted(versions) == list(range(1, 17))
    assert client.get("/v1/models/lan").json()["version"] == 16


def test_names_stay_text_and_lists_are_in_the_same_order_on_both_databases(client):
    names = ["b", "A", "a b", "o'; DROP TABLE models--", "100%", "a?b#c", "сеть", "<i>", "x" * 128]
    for name in names:
        reply = client.put(f"/v1/models/{quote(name, safe='')}", json=WIG)
        assert client.get(reply.headers["location"]).json()["name"] == name
    assert [each["name"] for each in every_page(client, "/v1/models", 2)] == sorted(names)


@sqlite_only
def test_a_bad_model_is_refused_with_its_cause(client):
    for change, code, words in [
        ({"kind": "mvm"}, "invalid_request", "'mwm'"),
        ({"bin": None}, "invalid_request", "bin is missing"),
        ({"bin": "10 parsecs"}, "invalid_request", "unknown unit"),
        ({"bin_seconds": 1}, "invalid_request", "differ"),
        ({"colour": "red"}, "invalid_request", "colour is unknown"),
        ({"parameters": SHORT_FORM | {"hurst": 1.2}}, "invalid_model", "hurst"),
        ({"format": 99}, "invalid_model", "newer Burstgate"),
    ]:
        assert words in problem(client.put("/v1/models/lan", json=WIG | change), 422, code)
    assert client.get("/v1/models").json()["items"] == []


@sqlite_only
def test_a_bad_fit_is_refused_with_its_cause(client):
    put_trace(client)
    for query, content, status, code, words in [
        ("bin=1s", b"", 422, "invalid_request", "--data-binary"),
        ("", npy(bursty()), 422, "ambiguous_trace", "bin"),
        ("bin=1s", npy(bursty() * 0), 422, "unsuitable_trace", "empty"),
        ("bin=1s&kind=web", b"1", 422, "invalid_request", "cannot be fitted"),
        ("bin=1s&root=symmetric", b"1", 422, "invalid_request", "root does not apply"),
        ("trace=monday", b"1", 422, "invalid_request", "keep one"),
        ("trace=monday&bin=1s", b"", 422, "invalid_request", "0.01 s"),
        ("trace=../../data/burstgate.db", b"", 422, "invalid_request", "cannot be a name"),
        ("trace=sunday", b"", 404, "not_found", "sunday"),
    ]:
        assert words in problem(client.post(f"/v1/models/lan/fit?{query}", content=content), status, code)
    assert client.get("/v1/models").json()["items"] == []


@sqlite_only
def test_each_kind_describes_the_parameters_that_it_takes(client):
    kinds = {each["kind"]: each for each in client.get("/v1/kinds").json()["items"]}
    assert tuple(kinds) == models.KINDS
    assert (kinds["measured"]["fittable"], kinds["web"]["fittable"]) == (True, False)
    schema = client.get("/v1/kinds/mwm").json()["parameters_schema"]
    jsonschema.validate(SHORT_FORM, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(SHORT_FORM | {"bin_seconds": 1}, schema)


def test_a_profile_is_stored_as_an_ordinary_model(client):
    listed = {each["name"]: each for each in client.get("/v1/profiles").json()["items"]}
    assert listed["g711"]["options"]["ptime"]["default"] == 0.02
    call = client.put("/v1/models/call", json={"profile": "g711"})
    assert (call.status_code, call.json()["mean_bps"], call.json()["warnings"]) == (201, 85_600, [])
    camera = client.put("/v1/models/camera", json={"profile": "camera", "rate": "2Mbps"}).json()
    assert 2.09e6 < camera["mean_bps"] < 2.11e6
    copy = client.put("/v1/models/lan", json=client.get("/v1/models/camera").json()).json()
    assert copy == camera | {"name": "lan", "created_at": copy["created_at"]}
    for body, says in [
        ({"profile": "g723"}, "g711"),
        ({"profile": "g711", "kind": "mwm"}, "kind"),
        ({"profile": "g711", "frame_rate": 30}, "does not apply"),
    ]:
        assert says in problem(client.put("/v1/models/call", json=body), 422, "invalid_request")


def test_means_and_deviations_take_rates(client):
    rates = {"mean": "4Mbps", "std": "100 kB/s", "hurst": 0.8}
    stored = client.put("/v1/models/lan", json=WIG | {"parameters": rates}).json()
    assert (stored["mean_bps"], stored["parameters"]["std"]) == (4e6, 1000)
    wrong = client.put("/v1/models/lan", json=WIG | {"parameters": rates | {"mean": "5kB"}})
    assert "is not a rate" in problem(wrong, 422, "invalid_model")
