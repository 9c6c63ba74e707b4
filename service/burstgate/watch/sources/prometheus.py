"""A query to Prometheus: a counter, read scrape by scrape, or an expression that gives a rate."""

import math
import os
import re
import statistics
import time
from collections.abc import Iterable
from itertools import pairwise

import httpx

from burstgate import units
from burstgate.errors import InvalidRequestError, NotFoundError, UnavailableError
from burstgate.watch.counters import Arrivals, Counters
from burstgate.watch.spans import COARSE_BIN_SECONDS, Span, check_resolution

_SELECTOR = re.compile(r'\s*([\w:]*)\s*(\{(?:[^"{}]|"(?:[^"\\]|\\.)*")*\})?\s*')
_COUNTER_NAME = re.compile(r"(bytes_total|octets(_total)?)$", re.IGNORECASE)
_RATE_OF_BYTES = re.compile(r"\bi?rate\s*\(\s*[\w:]*(bytes_total|octets)", re.IGNORECASE)
_SCALING = re.compile(r"[*/](?![^{]*\})")
# Finer scrapes are stamped too loosely, and show peaks that never were.
_FINEST_BIN_SECONDS = 0.1
_RATE_BIN_SECONDS = 15.0
_CATCH_UP_SECONDS = 600.0
_TIMEOUT_SECONDS = 10.0


class PrometheusQuery:
    """``unit`` is an amount, such as ``bytes``, for a counter, and a rate, such as ``bps``, for a rate."""

    counts_packets = False

    def __init__(self, url: str, query: str, unit: str | None, bin_seconds: float | None) -> None:
        self._query = query
        self._is_rate, self._bytes_per_unit = _meaning(query, unit)
        finest = COARSE_BIN_SECONDS if self._is_rate else _FINEST_BIN_SECONDS
        if bin_seconds and bin_seconds < finest:
            raise InvalidRequestError(
                f"This query cannot show what happens in {bin_seconds:g} s: use a bin of {finest:g}s or more."
            )
        self._http = _connect(url)
        try:
            self._start(bin_seconds)
        except BaseException:
            self.close()
            raise
        self.poll_seconds = min(max(self.bin_seconds / 2, 1.0), 15.0)

    def _start(self, bin_seconds: float | None) -> None:
        if self._is_rate:
            self.bin_seconds = bin_seconds or _RATE_BIN_SECONDS
            self._samples("query", query=self._query)
            self._last = time.time() // self.bin_seconds * self.bin_seconds
            return
        samples = self._scrapes(_CATCH_UP_SECONDS)[-10:]
        intervals = [after - before for (before, _), (after, _) in pairwise(samples)]
        if not intervals:
            raise NotFoundError("Prometheus has scraped this counter only once: try again in a moment.")
        self._scrape_seconds = float(f"{statistics.median(intervals):.2g}")
        self.bin_seconds = bin_seconds or max(self._scrape_seconds, _FINEST_BIN_SECONDS)
        check_resolution("Prometheus scrapes this counter", self._scrape_seconds, self.bin_seconds)
        self._arrivals, self._last = Arrivals(self._scrape_seconds), -math.inf
        self._spans(samples[-1:])

    def poll(self) -> Iterable[Span]:
        if self._is_rate:
            return self._rates()
        silence = time.monotonic() - self._heard_at
        return self._spans(self._scrapes(min(silence + 2 * self._scrape_seconds + 5, _CATCH_UP_SECONDS)))

    def close(self) -> None:
        self._http.close()

    def _spans(self, samples: list[tuple[float, float]]) -> list[Span]:
        if samples[-1][0] < self._last:  # Prometheus's clock was set back.
            self._last = samples[-1][0]
        if not (new := [Counters(*sample) for sample in samples if sample[0] > self._last]):
            return []
        self._last, self._heard_at = new[-1].time, time.monotonic()
        return [span for span in map(self._arrivals.up_to, new) if span]

    def _scrapes(self, seconds: float) -> list[tuple[float, float]]:
        return self._samples("query", query=f"{self._query}[{math.ceil(seconds)}s]")

    def _rates(self) -> list[Span]:
        step = self.bin_seconds
        end = time.time() // step * step
        if (steps := min(round((end - self._last) / step), math.ceil(_CATCH_UP_SECONDS / step))) < 1:
            self._last = end
            return []
        start = end - (steps - 1) * step
        samples = self._samples("query_range", query=self._query, start=start, end=end + 0.001, step=step)
        self._last = end
        return [Span(at - step, at, rate * step) for at, rate in samples]

    def _samples(self, route: str, **parameters: str | float) -> list[tuple[float, float]]:
        """The times and values of the query's only series, in bytes. There is at least one."""
        try:
            response = self._http.get(f"api/v1/{route}", params=parameters)
            reply = response.json() if "json" in response.headers.get("content-type", "") else {}
            if "error" in reply:
                raise InvalidRequestError(f"Prometheus refused the query: {reply['error']!s:.300}")
            response.raise_for_status()
            data = reply["data"]
            series = [{"value": data["result"]}] if data["resultType"] == "scalar" else data["result"]
            values = [pair for each in series for pair in each.get("values") or [each["value"]]]
            samples = sorted((float(at), float(value) * self._bytes_per_unit) for at, value in values)
        except InvalidRequestError:
            raise
        except (httpx.HTTPError, ValueError, LookupError, TypeError) as error:
            cause = str(error).partition("\n")[0] if isinstance(error, httpx.HTTPError) else "not its reply"
            raise UnavailableError(
                f"Cannot query Prometheus at {self._http.base_url} ({cause}): "
                "check the URL, and the credentials in BURSTGATE_PROMETHEUS_*."
            ) from None
        if len(series) > 1:
            raise InvalidRequestError(
                f"The query gives {len(series)} series, such as {series[0].get('metric')!s:.200}: "
                "pick one by its labels, or add them up with sum(rate(...))."
            )
        if not (samples := [(at, value) for at, value in samples if 0 <= value < math.inf]):
            raise NotFoundError("The query gives no recent values: check it, and that its target is up.")
        return samples


def _meaning(query: str, unit: str | None) -> tuple[bool, float]:
    """Whether the query gives a rate, and the bytes, or bytes a second, in one of its units."""
    selector = _SELECTOR.fullmatch(query)
    if unit is None and selector and _COUNTER_NAME.search(selector[1]):
        return False, 1.0
    if unit is None and _RATE_OF_BYTES.search(query) and not _SCALING.search(query):
        return True, 1.0
    if unit is None:
        raise InvalidRequestError(
            "Say what the query gives: the unit bytes for a counter, or one such as bps or B/s for a rate.",
            option="unit",
        )
    if unit.lower().endswith(("ps", "/s")):
        return True, units.parse_capacity(f"1{unit}", "unit") / 8
    if not selector:
        raise InvalidRequestError("A counter must be a metric with labels: put rate() in any other query.")
    return False, units.parse_bytes(f"1{unit}", "unit")


def _connect(url: str) -> httpx.Client:
    try:
        base = httpx.URL(url if "://" in url else f"http://{url}")
    except (httpx.InvalidURL, ValueError):
        base = httpx.URL()
    if base.scheme not in ("http", "https") or not base.host or base.userinfo:
        raise InvalidRequestError(
            "Prometheus's URL must look like http://localhost:9090. Credentials belong in "
            "BURSTGATE_PROMETHEUS_TOKEN, or in BURSTGATE_PROMETHEUS_USER and BURSTGATE_PROMETHEUS_PASSWORD."
        )
    token, user, password = (
        os.environ.get(f"BURSTGATE_PROMETHEUS_{name}", "") for name in ("TOKEN", "USER", "PASSWORD")
    )
    if not (token.isascii() and token.strip().isprintable()):
        raise InvalidRequestError("BURSTGATE_PROMETHEUS_TOKEN has characters that no token has.")
    return httpx.Client(
        base_url=base,
        headers={"Authorization": f"Bearer {token.strip()}"} if token.strip() else {},
        auth=(user, password) if user else None,
        timeout=_TIMEOUT_SECONDS,
    )
