"""Sizing for a profile, which stores nothing."""

import pytest

from tests.support.service import sqlite_only

pytestmark = sqlite_only

GOAL = {"buffer": "2ms", "target": "0.1%", "measure": "loss", "overhead": 24}
CALL = {"ptime": "10ms", "srtp": True}


def size(client, **query):
    return client.get("/v1/profiles/g711/size", params=GOAL | CALL | query)


def test_it_agrees_with_a_stored_model_on_a_real_link(client):
    fitting, needed = size(client, capacity="5Mbps").json(), size(client, count=30).json()
    assert client.get("/v1/models").json()["items"] == []
    assert fitting["flow_mean_bps"] == pytest.approx((80 + 54 + 10 + 24) * 800)

    client.put("/v1/models/call", json={"profile": "g711"} | CALL).raise_for_status()
    client.put("/v1/links/trunk", json=GOAL | {"capacity": "5Mbps"}).raise_for_status()
    assert 0 < fitting["flows"] == client.get("/v1/links/trunk/headroom?model=call").json()["flows"]
    mix = client.post("/v1/admission/capacity", json=GOAL | {"flows": [{"model": "call", "count": 30}]})
    assert needed["capacity_bps"] == pytest.approx(mix.json()["capacity_bps"])


def test_where_none_fits_the_figures_are_those_of_one(client):
    found = size(client, capacity="67.2kbps").json()
    assert (found["flows"], found["utilization"]) == (0, pytest.approx(2))


@pytest.mark.parametrize(
    ("query", "cause"),
    [({}, "Give capacity"), ({"count": 1, "capacity": 1e6}, "not both"), ({"count": 1, "rate": 1e6}, "rate")],
)
def test_a_question_that_cannot_be_answered_is_told_why(client, query, cause):
    reply = size(client, **query)
    assert reply.status_code == 422
    assert cause in reply.json()["detail"]
