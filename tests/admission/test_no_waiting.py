"""What must never wait for arithmetic, or for a link's lock."""

import threading

import pytest
from sqlalchemy import event

from burstgate import queueing
from tests.support.admission import CALL, Controller, expect, room_for


@pytest.fixture
def stuck_arithmetic(monkeypatch):
    """Call it, and every tail waits until the test ends. It gives the list of those that stopped waiting."""
    ended, finished, tail = threading.Event(), [], queueing.tail

    def waiting(*arguments):
        finished.append(ended.wait(20))
        return tail(*arguments)

    yield lambda: monkeypatch.setattr(queueing, "tail", waiting) or finished
    ended.set()


@pytest.mark.parametrize("live", [None, {"bin": "20ms"}], ids=["plain", "live"])
def test_a_server_that_knows_none_of_the_models_renews_releases_and_takes_reports(
    gate, make_client, stuck_arithmetic, live
):
    gate.link("lan", room_for(1e6), live=live)
    for name in "abcd":
        gate.model(name, CALL)
        expect(gate.admit("lan", name, name, count=2, ttl="1h"), 201)
    other, finished = Controller(make_client()), stuck_arithmetic()
    if live:
        expect(other.client.post("/v1/links/lan/measurements", json={"start": 1, "bytes": [1280]}), 200)
    expect(other.delete("links/lan/flows/a"), 204)
    renewed = expect(other.admit("lan", "b", "b", count=2, ttl="2h"), 200)
    assert (renewed["outcome"], renewed["flow_count"]) == ("renewed", 6)
    assert "figures_outdated" in {warning["code"] for warning in renewed["warnings"]}
    assert expect(other.admit("lan", "c", "c", count=1), 200)["outcome"] == "replaced"
    assert not finished


def test_metrics_show_ended_leases_with_a_number_of_queries_that_does_not_grow(gate, clock, monkeypatch):
    services, statements = gate.client.app.state.services, []

    def queries_with(links):
        for name in map(str, range(links)):
            gate.link(name, room_for(10))
            expect(gate.admit(name, "brief", "unit", ttl=1), 201)
        clock.now += 2
        statements.clear()
        lines = gate.client.get("/metrics").text.splitlines()
        flows = [line.split()[1] for line in lines if line.startswith("burstgate_link_flows{")]
        assert flows == ["0.0"] * links
        # The runner of jobs asks the database too, whenever it likes.
        return sum("links" in sql or "flows" in sql for _, _, sql, *_ in statements)

    monkeypatch.setattr(services.ledger, "transact", transact := Counting(services.ledger.transact))
    event.listen(services.database.engine, "before_cursor_execute", lambda *call: statements.append(call))
    assert 0 < queries_with(2) == queries_with(12)
    assert transact.calls == 2 * (2 + 12)


class Counting:
    def __init__(self, function):
        self.function, self.calls = function, 0

    def __call__(self, *arguments, **options):
        self.calls += 1
        return self.function(*arguments, **options)
