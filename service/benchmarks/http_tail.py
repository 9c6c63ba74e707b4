"""``GET tail`` under wrk: beside an empty FastAPI route, and while a fit and a synthesis job run.

Each server has one worker, and each request its own capacity and buffer. Burstgate has its default settings,
so it checks access, counts metrics and logs every request; the baseline does none of that. The two take
turns, and each figure is the median of the rounds.
"""

import io
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import numpy as np
from fastapi import FastAPI

from benchmarks.harness import Row
from benchmarks.serving import Caller, Run, burstgate_server, empty_server, wrk
from burstgate import models

_ROUNDS, _SECONDS, _CONNECTIONS = 5, 3, 16
_SHAPE = {"mean": 6000, "std": 5000, "hurst": 0.8, "scales": 15}
_FITTED_BINS, _SYNTHESIS_BINS = 2**22, 2**24
# The mean rate is near 4.8 Mbit/s, so every link is stable and needs the whole formula.
_SCRIPT = """
request = function()
  local query = "?capacity=%.6fMbps&buffer=%.3fkB&method=msq"
  return wrk.format("GET", wrk.path .. query:format(7 + 20 * math.random(), 8 + 500 * math.random()))
end
"""


def empty_tail_app() -> FastAPI:
    """A route with the parameters of ``tail`` that does nothing."""
    app = FastAPI()

    @app.get("/v1/models/{name}/tail")
    async def tail(name: str, capacity: str, buffer: str, method: str = "msq") -> dict[str, float]:
        return {}

    @app.get("/healthz")
    async def alive() -> None: ...

    return app


def rows() -> Iterator[Row]:
    with (
        TemporaryDirectory() as folder,
        empty_server("benchmarks.http_tail:empty_tail_app") as empty,
        burstgate_server(Path(folder)) as call,
    ):
        np.save(file := io.BytesIO(), models.build("mwm", 0.01, _SHAPE).synthesize(_FITTED_BINS, seed=0))
        call("PUT", "/v1/models/mwm", {"kind": "mwm", "bin": "10ms", "parameters": _SHAPE})
        _fit(call, "measured", file.getvalue())
        for kind in ("mwm", "measured"):
            call("GET", f"/v1/models/{kind}/tail?capacity=8Mbps&buffer=64kB")
            rounds = []
            for _ in range(_ROUNDS):
                quiet = _wrk(empty, kind), _wrk(call, kind)
                with _busy(call, file.getvalue()):
                    rounds.append((*quiet, _wrk(call, kind)))
            bare, idle, busy = (_median(runs) for runs in zip(*rounds, strict=True))
            work = f"GET tail, {kind}"
            yield Row(work, idle.rate, "empty route", bare.rate, "requests/s", at_least=0.7)
            yield Row(f"{work}, p99", idle.p99_ms, "empty route", bare.p99_ms, "ms", at_most=2)
            yield Row(f"{work}, CPU time a request", idle.cpu_us, "empty route", bare.cpu_us, "µs")
            yield Row(
                f"{work}, p99 beside a fit and a job", busy.p99_ms, "idle", idle.p99_ms, "ms", at_most=3
            )


def _wrk(server: Caller, model: str) -> Run:
    return wrk(server, f"/v1/models/{model}/tail", _SCRIPT, _CONNECTIONS, _SECONDS)


def _median(runs: tuple[Run, ...]) -> Run:
    return Run(*map(statistics.median, zip(*runs, strict=True)))


def _fit(server: Caller, name: str, file: bytes) -> None:
    url = f"http://127.0.0.1:{server.port}/v1/models/{name}/fit?bin=10ms"
    httpx.post(url, content=file, timeout=600, trust_env=False).raise_for_status()


def _synthesize(server: Caller) -> None:
    with closing(Caller(server.port, server.pid)) as call:
        job = call(
            "POST", "/v1/jobs", {"type": "synthesis", "model": "mwm", "length": _SYNTHESIS_BINS}, [202]
        )
        while not job["finished_at"]:
            time.sleep(0.05)
            job = call("GET", f"/v1/jobs/{job['id']}")
        if job["state"] != "succeeded":
            raise RuntimeError(f"The job failed: {job['error']}")
        call("DELETE", f"/v1/jobs/{job['id']}")


@contextmanager
def _busy(server: Caller, file: bytes) -> Iterator[None]:
    """Upload and fit one file after another, and run one job after another, until the block ends."""
    done = threading.Event()

    def repeat(work: Callable[[], None]) -> None:
        while not done.is_set():
            work()

    with ThreadPoolExecutor() as pool:
        loops = [
            pool.submit(repeat, work)
            for work in (lambda: _fit(server, "other", file), lambda: _synthesize(server))
        ]
        try:
            yield
        finally:
            done.set()
    for loop in loops:
        loop.result()
