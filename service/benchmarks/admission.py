"""The time of one durable admission by ``safe``, over HTTP, and how it grows with flows and links.

Each figure is the median of calls made one at a time, in turns with its baseline, on a nearly full link.
A *growing* link has a count that it never had with each call; a *churning* one loses a flow for each that it
gains. Calls come back to back from ``http.client``, which makes the empty call cheapest, unless a row says
that they are spaced, or come from httpx.
"""

import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

from benchmarks.harness import Row
from benchmarks.links import Network
from benchmarks.serving import Caller, burstgate_server, empty_server
from burstgate.runtime.services import Services
from burstgate.settings import Settings

_CALLS, _BURST = 110, 10

Send = Callable[[str, str, object], object]
Step = Callable[[int], float]
"""Makes call number n, and gives the seconds that it took."""


def rows() -> Iterator[Row]:
    with (
        TemporaryDirectory() as folder,
        empty_server() as empty,
        burstgate_server(Path(folder)) as call,
        closing(Services(Settings(data_dir=Path(folder), database_url=None, storage_url=None))) as services,
    ):
        network = Network(services)
        yield from _latency(network, call, empty)
        yield _many_models(network, call)
        yield from _growth_with_flows(network, call)
        yield from _growth_with_links(network, call)


def _latency(network: Network, call: Caller, empty: Caller) -> Iterator[Row]:
    def row(work: str, step: Step, nothing: Send = empty, pause: float = 0, bound: int = 4) -> Row:
        times = _medians(step, lambda _: _timed(nothing, "GET", "/healthz"), pause=pause)
        return Row(f"admission, 100 flows, {work}", times[0], "empty call", times[1], "ms", at_most=bound)

    def admissions(kind: str = "measured", distinct: int = 1, send: Send = call, churn: bool = False) -> Step:
        return _admissions(network, send, [network.model(kind) for _ in range(distinct)], 100, churn)

    yield row("mwm, growing", admissions("mwm"))
    yield row("measured, growing", admissions())
    yield row("measured, churning", admissions(churn=True))
    yield row("measured, growing, 5 ms apart", admissions(), pause=0.005)
    with httpx.Client(trust_env=False) as client:

        def by_httpx(port: int, method: str, path: str, body: object) -> object:
            return client.request(method, f"http://127.0.0.1:{port}{path}", json=body).raise_for_status()

        step = admissions(send=partial(by_httpx, call.port))
        yield row("measured, growing, httpx", step, partial(by_httpx, empty.port))
    yield row("20 measured models, growing", admissions(distinct=20), bound=10)


def _many_models(network: Network, call: Caller) -> Row:
    """Eleven links share no model. The one comes first, while the caches hold nothing of the ten."""
    alone, *steps = (
        _admissions(network, call, [network.model("measured", 2**12) for _ in range(100)], 100)
        for _ in range(11)
    )
    (one,) = _medians(alone)
    (ten,) = _medians(lambda number: steps[number % len(steps)](number // len(steps)))
    return Row("admission, ten links of 100 models each, in turn", ten, "one such link", one, "ms", at_most=2)


def _growth_with_flows(network: Network, call: Caller) -> Iterator[Row]:
    steps = [_admissions(network, call, [network.model("measured")], n) for n in (100, 10_000, 100_000)]
    hundred, usual, tenfold = _medians(*steps)
    yield Row("admission, 10,000 flows, growing", usual, "100 flows", hundred, "ms", at_most=2)
    yield Row("admission, 100,000 flows, growing", tenfold, "100 flows", hundred, "ms")


def _growth_with_links(network: Network, call: Caller) -> Iterator[Row]:
    model, figures = network.model("measured"), []

    def admit(numbers: range, number: int) -> float:
        link = numbers[number * 7919 % len(numbers)]
        return _timed(call, "PUT", f"/v1/links/edge-{link}/flows/first", {"model": model})

    for numbers in (range(1000), range(1000, 10_000)):
        for number in numbers:
            network.empty_link(f"edge-{number}", 1e8 + number)
        figures.append(_medians(partial(admit, numbers), lambda _: _timed(call, "GET", "/v1/links")))
    for work, usual, tenfold in zip(("admission", "a page of 100 links"), *figures, strict=True):
        yield Row(f"{work}, among 10,000 links", tenfold, "1,000 links", usual, "ms")


def _admissions(network: Network, send: Send, names: Sequence[str], count: int, churn: bool = False) -> Step:
    """Admissions to a new link that has ``count`` flows, of each of the models in turn."""
    link = network.link(names, count, room=_CALLS)

    def step(number: int) -> float:
        path = f"/v1/links/{link}/flows/new-{number}"
        seconds = _timed(send, "PUT", path, {"model": names[number % len(names)], "ttl": "1h"})
        if churn:
            send("DELETE", path, None)
        return seconds

    return step


def _timed(send: Send, method: str, path: str, body: object = None) -> float:
    started = time.perf_counter()
    send(method, path, body)
    return time.perf_counter() - started


def _medians(*steps: Step, pause: float = 0) -> list[float]:
    """Milliseconds for each step. They take turns in short bursts, the first of which is not counted."""
    seconds: list[list[float]] = [[] for _ in steps]
    for first in range(0, _CALLS, _BURST):
        for step, taken in zip(steps, seconds, strict=True):
            for number in range(first, first + _BURST):
                if pause:
                    time.sleep(pause)
                taken.append(step(number))
    return [1000 * statistics.median(taken[_BURST:]) for taken in seconds]
