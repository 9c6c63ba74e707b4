"""Queries to a real Prometheus that scrapes a real node exporter, in a namespace of the test's own."""

import time
from contextlib import closing, suppress

import pytest

from burstgate.errors import BurstgateError, InvalidRequestError, NotFoundError, UnavailableError
from burstgate.watch.sources.prometheus import PrometheusQuery
from tests.support.daemons import Daemon
from tests.support.server import wait_for
from tests.support.wire import steady_traffic

URL = "http://127.0.0.1:9090"
METRIC = "node_network_transmit_bytes_total"
COUNTER = METRIC + '{device="wan1"}'
CONFIGURATION = """
global: {scrape_interval: 500ms}
scrape_configs: [{job_name: node, static_configs: [{targets: ["127.0.0.1:9100"]}]}]
"""
# The hash is bcrypt's, of the password sesame.
LOGIN = "basic_auth_users: {probe: '$2b$04$D/zU1nZsiFarXkiUiAxAyeEGbfwbvE0V13hGGwWeyQgaZM028tyZC'}"


@pytest.fixture
def prometheus(network, program, tmp_path, monkeypatch):
    (tmp_path / "prometheus.yml").write_text(CONFIGURATION)
    (tmp_path / "web.yml").write_text(LOGIN)
    monkeypatch.setenv("BURSTGATE_PROMETHEUS_USER", "probe")
    monkeypatch.setenv("BURSTGATE_PROMETHEUS_PASSWORD", "sesame")
    exporter = [program("prometheus-node-exporter", "node_exporter"), "--web.listen-address=127.0.0.1:9100"]
    exporter += ["--collector.disable-defaults", "--collector.netdev"]
    server = [program("prometheus"), "--web.listen-address=127.0.0.1:9090", "--web.config.file=web.yml"]
    server += ["--config.file=prometheus.yml", "--storage.tsdb.path=data"]
    busy, _idle = network.add_queue(1e9, 1e6), network.add_queue(1e9, 1e6)
    with (
        steady_traffic(busy, 200_000),
        Daemon(exporter, tmp_path / "exporter.log", "Listening on"),
        Daemon(server, tmp_path / "server.log", "ready to receive", cwd=tmp_path) as daemon,
    ):
        wait_for(is_scraped)
        yield daemon


def is_scraped():
    with suppress(NotFoundError):
        PrometheusQuery(URL, f"count_over_time({COUNTER}[1m]) > 5", "B/s", None).close()
        return True


def next_spans(source, seconds):
    spans = []
    while not spans or spans[-1].end - spans[0].start < seconds:
        time.sleep(0.3)
        with suppress(NotFoundError):
            spans += source.poll()
    return spans


def rate(spans):
    return sum(span.bytes for span in spans) / sum(span.end - span.start for span in spans)


@pytest.mark.slow
def test_counters_and_rates_give_the_traffic_through_an_outage(prometheus, monkeypatch):
    with closing(PrometheusQuery(URL, f"sum(rate({COUNTER}[3s])) * 8", "bps", 1)) as source:
        assert rate(next_spans(source, 2)) == pytest.approx(200_000, rel=0.25)
    with closing(PrometheusQuery(URL, COUNTER, None, None)) as source:
        assert source.bin_seconds == 0.5
        before = next_spans(source, 3)
        assert [span.start for span in before[1:]] == [span.end for span in before[:-1]]
        assert rate(before) == pytest.approx(200_000, rel=0.25)
        prometheus.stop()
        with pytest.raises(UnavailableError, match="Cannot query Prometheus"):
            source.poll()
        prometheus.start()
        after = next_spans(source, 3)
        assert after[0].start >= before[-1].end
        assert rate(after) == pytest.approx(200_000, rel=0.25)
    for query, width, message in [
        (METRIC, None, r"gives \d+ series"),
        (METRIC + '{device="none"}', None, "no recent values"),
        ("rate(x_bytes_total", None, "refused the query"),
        (COUNTER, 0.1, "only every 0.5 s"),
    ]:
        with pytest.raises(BurstgateError, match=message):
            PrometheusQuery(URL, query, None, width)
    monkeypatch.setenv("BURSTGATE_PROMETHEUS_PASSWORD", "wrong")
    with pytest.raises(UnavailableError, match="401"):
        PrometheusQuery(URL, COUNTER, None, None)


@pytest.mark.parametrize(
    ("url", "query", "unit", "width", "message"),
    [
        ("http://{}", "link:bytes:rate5m", None, None, "Say what the query gives"),
        ("http://{}", f"rate({COUNTER}[1m]) * 8", None, None, "Say what the query gives"),
        ("http://{}", f"rate({COUNTER}[1m]) / 1e6", None, None, "Say what the query gives"),
        (
            "http://{}",
            "rate(node_network_transmit_packets_total[1m])",
            None,
            None,
            "Say what the query gives",
        ),
        ("http://{}", f"sum({METRIC})", "bytes", None, "put rate"),
        ("http://{}", COUNTER, "furlongs", None, "unknown unit"),
        ("http://{}", COUNTER, None, 0.01, r"0\.1s or more"),
        ("http://{}", f"rate({COUNTER}[1m])", None, 0.1, "1s or more"),
        ("http://probe:sesame@{}", COUNTER, None, None, "BURSTGATE_PROMETHEUS_TOKEN"),
    ],
)
def test_what_could_be_misread_is_refused_before_any_query(untouched, url, query, unit, width, message):
    with pytest.raises(InvalidRequestError, match=message):
        PrometheusQuery(url.format(untouched), query, unit, width)
