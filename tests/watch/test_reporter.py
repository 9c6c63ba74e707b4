"""Reports through outages of the service, whose replies a mock transport gives."""

import json
import math
import threading

import httpx
import pytest

from burstgate.client import Client
from burstgate.errors import ForbiddenError
from burstgate.watch import reporter as module
from burstgate.watch.bins import Block
from burstgate.watch.reporter import MOST_WAITING_BINS, Reporter, reporting_terms
from tests.support.server import wait_for

TERMS = {"bin_seconds": 0.01, "stale_after_seconds": 2}


class Service:
    """Answers with the statuses in ``failures``, and then well; with 503 for as long as it is not ``up``."""

    def __init__(self):
        self.reports, self.failures, self.up = [], [], threading.Event()
        self.up.set()
        self.client = Client("http://127.0.0.1", retries=0, transport=httpx.MockTransport(self._answer))

    def _answer(self, request):
        if self.failures or not self.up.is_set():
            status = self.failures.pop(0) if self.failures else 503
            code = {403: "forbidden", 404: "not_found", 422: "invalid_request"}.get(status)
            return httpx.Response(status, json={"code": code, "detail": "No."})
        if request.method == "POST":
            self.reports.append(json.loads(request.content))
        return httpx.Response(200, json=TERMS | {"outcome": "counted", "new_bins": 1})


@pytest.fixture
def service(monkeypatch):
    monkeypatch.setattr(module, "_RETRY_SECONDS", 0.01)
    return Service()


def block(first, bins, dropped=0):
    return Block(first, 0.01, list(range(first, first + bins)), [], dropped)


def received(service):
    """The blocks hold their bins' numbers, so each report must start at its first value."""
    assert all(round(each["start"] / 0.01) == each["bytes"][0] for each in service.reports)
    return [amount for each in service.reports for amount in each["bytes"]]


def test_what_waited_through_an_outage_is_sent_with_its_gaps(service, caplog):
    service.up.clear()
    reporter = Reporter(service.client, "wan", patient_until=0)
    for first in (0, 100, 500):
        reporter.write(block(first, 100, dropped=2))
    wait_for(lambda: "Trying again" in caplog.text)
    service.up.set()
    reporter.close()
    assert received(service) == [*range(200), *range(500, 600)]
    assert sum(each["dropped_packets"] for each in service.reports) == 6
    assert (caplog.text.count("Trying again"), caplog.text.count("is back")) == (1, 1)


def test_a_long_outage_keeps_the_newest_bins(service, caplog):
    service.up.clear()
    reporter = Reporter(service.client, "wan", patient_until=0)
    for first in range(0, 3 * MOST_WAITING_BINS, 1000):
        reporter.write(block(first, 1000))
    service.failures = [503, 503]
    wait_for(lambda: not service.failures)
    service.up.set()
    reporter.close()
    assert received(service) == list(range(2 * MOST_WAITING_BINS, 3 * MOST_WAITING_BINS))
    assert f"{2 * MOST_WAITING_BINS} bins did not reach" in caplog.text


def test_a_patient_source_loses_nothing(service):
    service.failures = [503, 404, 502]
    reporter = Reporter(service.client, "wan", patient_until=math.inf)
    for first in range(0, 2 * MOST_WAITING_BINS, 10_000):
        reporter.write(block(first, 10_000))
    reporter.close()
    assert received(service) == list(range(2 * MOST_WAITING_BINS))


def test_a_report_that_can_never_be_taken_does_not_block_the_next(service):
    service.failures = [422]
    reporter = Reporter(service.client, "wan", patient_until=math.inf)
    reporter.write(block(0, 10))
    reporter.write(block(10, 10))
    reporter.close()
    assert received(service) == list(range(10, 20))


def test_the_start_waits_for_a_service_that_is_down_but_not_for_a_better_key(service):
    service.failures = [503, 502]
    assert reporting_terms(service.client, "wan", math.inf) == (0.01, 0.5)
    service.failures = [403]
    with pytest.raises(ForbiddenError):
        reporting_terms(service.client, "wan", math.inf)
