"""Servers on loopback for benchmarks, and a client light enough not to hide their time."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any, NamedTuple

import psutil
from fastapi import FastAPI

_START_SECONDS = 120
_SUMMARY = """
done = function(summary, latency)
  local errors = summary.errors
  local failed = errors.status + errors.connect + errors.read + errors.write + errors.timeout
  print(("[%d, %d, %d, %d]"):format(summary.requests, summary.duration, latency:percentile(99), failed))
end
"""


class Caller:
    """One kept-alive connection to a server, and that server's process id."""

    def __init__(self, port: int, pid: int) -> None:
        self.port, self.pid = port, pid
        self._connection = HTTPConnection("127.0.0.1", port)
        self._used_at = 0.0

    def __call__(
        self, method: str, path: str, body: object = None, expect: Sequence[int] = (200, 201, 204)
    ) -> Any:
        """The reply's JSON. An unexpected status is an error, so that no benchmark times a failure."""
        if time.monotonic() - self._used_at > 2:  # The server drops an idle connection.
            self.close()
        self._connection.request(method, path, None if body is None else json.dumps(body).encode())
        reply = self._connection.getresponse()
        content, self._used_at = reply.read(), time.monotonic()
        if reply.status not in expect:
            raise RuntimeError(f"{method} {path} gave {reply.status}: {content!r}")
        return json.loads(content) if content else None

    def close(self) -> None:
        self._connection.close()


class Run(NamedTuple):
    """What wrk saw, and the server's CPU time for each request."""

    rate: float
    p99_ms: float
    cpu_us: float


def wrk(server: Caller, path: str, script: str, connections: int, seconds: int) -> Run:
    """Keep some connections busy with the requests of a Lua script. Any failure is an error."""
    if shutil.which("wrk") is None:
        raise RuntimeError("This benchmark needs wrk: apt-get install wrk.")
    url, process = f"http://127.0.0.1:{server.port}{path}", psutil.Process(server.pid)
    with NamedTemporaryFile("w", suffix=".lua") as file:
        print(script, _SUMMARY, file=file, flush=True)
        command = ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout=10s", "-s", file.name, url]
        cpu_before = sum(process.cpu_times()[:2])
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        cpu = sum(process.cpu_times()[:2]) - cpu_before
    requests, microseconds, p99, failed = json.loads(output.splitlines()[-1])
    if failed:
        raise RuntimeError(f"{failed} of {requests} requests failed.")
    return Run(requests / microseconds * 1e6, p99 / 1000, cpu / requests * 1e6)


def burstgate_server(data_dir: Path, database_url: str = "") -> AbstractContextManager[Caller]:
    """One worker with the default settings, on SQLite in ``data_dir`` unless a database is named."""
    settings = {"BURSTGATE_DATA_DIR": str(data_dir), "BURSTGATE_DATABASE_URL": database_url}
    return _server(["burstgate", "serve"], settings)


def empty_server(factory: str = f"{__name__}:empty_app") -> AbstractContextManager[Caller]:
    """A bare FastAPI application under the same uvicorn."""
    source = str(Path(__file__).parents[1])
    return _server(["uvicorn", "--factory", factory, "--app-dir", source, "--no-access-log"], {})


def empty_app() -> FastAPI:
    """Answers ``GET /healthz`` with an empty object."""
    app = FastAPI()

    @app.get("/healthz")
    async def nothing() -> dict[str, str]:
        return {}

    return app


@contextmanager
def _server(arguments: list[str], settings: Mapping[str, str]) -> Iterator[Caller]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("BURSTGATE_")}
    command = [sys.executable, "-m", *arguments, "--port", str(port)]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, env={**inherited, **settings}, stdout=quiet, stderr=quiet) as process:
        try:
            with closing(Caller(port, process.pid)) as call:
                _wait_for(call, process)
                yield call
        finally:
            process.terminate()


def _wait_for(call: Caller, process: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(ConnectionError):
            call("GET", "/healthz")
            return
        time.sleep(0.1)
    raise RuntimeError(f"The server did not start: {process.args!r}")
