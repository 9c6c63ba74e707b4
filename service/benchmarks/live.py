"""What live links cost: a durable report, an admission, and an admission while 200 links report."""

import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from benchmarks.harness import Row
from benchmarks.serving import Caller, burstgate_server, empty_server

_LINK = {"capacity": "500Mbps", "buffer": "20ms", "target": 1e-4}
_LIVE = {"live": {"bin": "10ms", "settle": 0}}
_FLOW = {"kind": "mwm", "bin": "10ms", "parameters": {"mean": 1000, "std": 800, "hurst": 0.8, "scales": 12}}
_FLOWS, _CALLS, _LINKS, _BUSY_SECONDS = 100, 300, 200, 15
_PROBES = 4
"""A single connection would wait for each reply, and so hold back the load."""
_ROUNDS, _FULL_HISTORY_SECONDS = 20, 1100


class _Feed:
    """Reports of a second each, of flows that send what they declared."""

    def __init__(self, call: Caller, link: str) -> None:
        self._path, self._second, self._rng = f"/v1/links/{link}/measurements", 0, np.random.default_rng(1)
        call("PUT", f"/v1/links/{link}", _LINK | _LIVE)
        call("PUT", f"/v1/links/{link}/flows/old", {"model": "flow", "count": _FLOWS})

    def send(self, call: Caller, seconds: int = 1) -> float:
        amounts = np.rint(self._rng.gamma(150, 1000 * _FLOWS / 150, 100 * seconds)).tolist()
        body, self._second = {"start": 1e9 + self._second, "bytes": amounts}, self._second + seconds
        return _timed(call, "POST", self._path, body)


def rows() -> Iterator[Row]:
    with TemporaryDirectory() as folder, empty_server() as empty, burstgate_server(Path(folder)) as call:
        call("PUT", "/v1/models/flow", _FLOW)
        call("PUT", "/v1/links/plain", _LINK)
        call("PUT", "/v1/links/plain/flows/old", {"model": "flow", "count": _FLOWS})
        feed = _Feed(call, "live")
        feed.send(call, 240)
        report, nothing = _medians(lambda _: feed.send(call), lambda _: _timed(empty, "GET", "/healthz"))
        yield Row("live link: a durable report of 100 bins", report, "empty call", nothing, "ms", at_most=10)

        def admit(link: str, number: int) -> float:
            return _timed(call, "PUT", f"/v1/links/{link}/flows/new-{number}", {"model": "flow"})

        live, plain, _ = _medians(
            lambda n: admit("live", n), lambda n: admit("plain", n), _each_tenth(feed, call)
        )
        yield Row("live link: an admission", live, "on a plain link", plain, "ms", at_most=1.5)
        yield from _many_links(call, Path(folder))


def _each_tenth(feed: _Feed, call: Caller) -> Callable[[int], float]:
    return lambda number: 0.0 if number % 10 else feed.send(call)


def _many_links(call: Caller, folder: Path) -> Iterator[Row]:
    feeds = [_Feed(call, f"edge-{number}") for number in range(_LINKS)]
    for feed in feeds:
        feed.send(call)
    idle = _admission_p99(call)
    with ThreadPoolExecutor(_PROBES) as pool:
        probes = [pool.submit(_report_each_second, feeds, first, call) for first in range(_PROBES)]
        busy, rate = _admission_p99(call), sum(probe.result() for probe in probes)
    yield Row(f"admission p99 while {_LINKS} links report each second", busy, "idle", idle, "ms", at_most=3)
    yield Row("reports counted meanwhile", rate, "wanted", _LINKS, "a second", at_least=0.98)

    def memory() -> float:
        for feed in feeds * _ROUNDS:
            feed.send(call)
        return psutil.Process(call.pid).memory_info().rss / 1e6

    def storage() -> float:
        """Long reports fill a link's history sooner."""
        for feed in feeds[:10] * (_FULL_HISTORY_SECONDS // 220):
            feed.send(call, 220)
        return sum(file.stat().st_size for file in folder.glob("burstgate.db*")) / 1e6

    for work, size in (
        (f"memory after {2 * _ROUNDS * _LINKS:,} more reports from {_LINKS} links", memory),
        (f"database after {2 * _FULL_HISTORY_SECONDS:,} s of reports from 10 links", storage),
    ):
        early, late = size(), size()
        yield Row(work, late, "half way", early, "MB", at_most=1.1)


def _report_each_second(feeds: list[_Feed], first: int, server: Caller) -> float:
    """One probe's share of the links. Gives its reports a second, which fall if the server cannot keep up."""
    began, numbers = time.monotonic(), range(first, len(feeds) * _BUSY_SECONDS, _PROBES)
    with closing(Caller(server.port, server.pid)) as call:
        for number in numbers:
            time.sleep(max(began + number / len(feeds) - time.monotonic(), 0))
            feeds[number % len(feeds)].send(call)
    return len(numbers) / (time.monotonic() - began)


def _admission_p99(call: Caller) -> float:
    """Over admissions at random moments, 50 a second."""
    ends, seconds, rng = time.monotonic() + _BUSY_SECONDS, [], np.random.default_rng(2)
    while time.monotonic() < ends:
        time.sleep(rng.exponential(0.01))
        seconds.append(_timed(call, "PUT", "/v1/links/edge-0/flows/probe", {"model": "flow"}))
        time.sleep(rng.exponential(0.01))
        call("DELETE", "/v1/links/edge-0/flows/probe")
    return 1000 * float(np.quantile(seconds, 0.99))


def _timed(call: Caller, method: str, path: str, body: object = None) -> float:
    started = time.perf_counter()
    call(method, path, body)
    return time.perf_counter() - started


def _medians(*steps: Callable[[int], float]) -> list[float]:
    """Milliseconds for each step. They take turns, ten calls at a time."""
    seconds: list[list[float]] = [[] for _ in steps]
    for first in range(0, _CALLS, 10):
        for step, taken in zip(steps, seconds, strict=True):
            taken.extend(step(number) for number in range(first, first + 10))
    return [1000 * statistics.median(taken) for taken in seconds]
