"""Prometheus metrics. Events are counted as they happen; states are read from the database when scraped.

With several workers ``serve`` sets PROMETHEUS_MULTIPROC_DIR, and any worker reports the counts of all.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, get_args

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    Metric,
    disable_created_metrics,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from sqlalchemy import func, select

from burstgate import __version__
from burstgate.admission.records import Link
from burstgate.jobs.records import count_by_state
from burstgate.numeric.cache import used_bytes
from burstgate.runtime.services import Services
from burstgate.schemas.live import LiveReply
from burstgate.schemas.vocabulary import Outcome
from burstgate.store.tables.models import models
from burstgate.store.tables.traces import traces

_BUCKETS = (0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)
_METHODS = {"GET", "HEAD", "POST", "PUT", "DELETE"}
_LINK_GAUGES: dict[str, tuple[str, Callable[[Link], float]]] = {
    "probability": (
        "P(Q > buffer), or the loss, with the link's traffic.",
        lambda link: link.status.probability,
    ),
    "target": ("The highest such figure that the link allows.", lambda link: link.settings.target),
    "overcommitted": ("1 if the link misses its target.", lambda link: link.overcommitted),
    "capacity_bps": ("The link's capacity.", lambda link: link.settings.capacity),
    "utilization": ("The mean rate over the capacity.", lambda link: link.status.utilization),
    "flows": ("The flows on the link.", lambda link: link.flow_count),
}
_LIVE_FIELDS = (
    "measured_bps",
    "declared_bps",
    "p95_bps",
    "needed_capacity_bps",
    "drift",
    "drifted",
    "overflow",
    "margin",
)


class Metrics:
    """The counts of one application."""

    def __init__(self) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self._own = own = CollectorRegistry()
        self._requests = Counter(
            "burstgate_requests", "Requests answered.", ["method", "route", "status"], registry=own
        )
        self._latency = Histogram(
            "burstgate_request_duration_seconds",
            "The time from a request's headers to the end of its reply.",
            ["method", "route"],
            registry=own,
            buckets=_BUCKETS,
        )
        decisions = Counter("burstgate_decisions", "Admission decisions.", ["outcome"], registry=own)
        self._decisions = {outcome: decisions.labels(outcome) for outcome in get_args(Outcome)}
        self._series = lru_cache(maxsize=None)(self._labelled)

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        """Count a request under its route's template."""
        requests, latency = self._series(method if method in _METHODS else "other", route, status)
        requests.inc()
        latency.observe(seconds)

    def count_decision(self, outcome: Outcome) -> None:
        """Count a decision that was not a dry run."""
        self._decisions[outcome].inc()

    def report(self, services: Services) -> bytes:
        """All metrics in Prometheus's text format. This blocks."""
        counts = self._own
        if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
            MultiProcessCollector(counts := CollectorRegistry())  # type: ignore[no-untyped-call]
        return generate_latest(counts) + generate_latest(_States(services))

    def _labelled(self, method: str, route: str, status: int) -> tuple[Counter, Histogram]:
        return self._requests.labels(method, route, status), self._latency.labels(method, route)


class _States(Collector):
    def __init__(self, services: Services) -> None:
        self._services = services

    def collect(self) -> Iterator[Metric]:
        yield _gauge("build_info", "The release that answered.", "version", {__version__: 1})
        yield GaugeMetricFamily("burstgate_cache_bytes", "What this process's caches hold.", used_bytes())
        with self._services.database.read() as connection:
            yield _gauge("jobs", "Jobs by state.", "state", count_by_state(connection))
            for table in (models, traces):
                count = connection.scalar(select(func.count()).select_from(table))
                yield GaugeMetricFamily(f"burstgate_{table.name}", f"Stored {table.name}.", count)
        yield from self._links()

    def _links(self) -> Iterator[Metric]:
        links = self._services.links.overview(self._services.settings.metrics_links)
        yield GaugeMetricFamily("burstgate_links", "Links.", links.total)
        yield GaugeMetricFamily(
            "burstgate_links_overcommitted", "Links over their target.", links.overcommitted
        )
        for name, (meaning, value) in _LINK_GAUGES.items():
            yield _gauge(
                f"link_{name}", meaning, "link", {each.link.name: value(each.link) for each in links.fullest}
            )
        live = {each.link.name: each.live for each in links.fullest if each.live}
        stale = {name: figures.state != "fresh" for name, figures in live.items()}
        yield _gauge("link_stale", "1 if a live link has no fresh report.", "link", stale)
        for field in _LIVE_FIELDS:
            values = {
                name: value
                for name, figures in live.items()
                if (value := getattr(figures, field)) is not None
            }
            yield _gauge(f"link_{field}", LiveReply.model_fields[field].description or "", "link", values)


def _gauge(name: str, meaning: str, label: str, values: Mapping[Any, float]) -> Metric:
    gauge = GaugeMetricFamily(f"burstgate_{name}", meaning, labels=[label])
    for labelled, value in values.items():
        gauge.add_metric([labelled], value)
    return gauge
