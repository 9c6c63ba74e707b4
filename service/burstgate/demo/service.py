"""A server on loopback whose data is gone when it stops."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from burstgate.client import Client, NoReplyError
from burstgate.errors import UnavailableError
from burstgate.processes.parent_death import end_with_parent

_HOST = "127.0.0.1"
_START_SECONDS, _STOP_SECONDS = 120.0, 10.0


@contextmanager
def throwaway_service(port: int) -> Iterator[Client]:
    """No BURSTGATE_* setting reaches it, so it cannot touch real data. Port 0 picks a free one."""
    port = _free(port)
    settings = {
        name: value for name, value in os.environ.items() if not name.upper().startswith("BURSTGATE_")
    }
    with (
        tempfile.TemporaryDirectory(prefix="burstgate-demo-") as folder,
        (log := Path(folder, "server.log")).open("w") as output,
        Client(f"http://{_HOST}:{port}", key="", retries=0, trust_env=False) as client,
        subprocess.Popen(
            [sys.executable, "-m", "burstgate", "serve", "--port", str(port), "--no-access-log"],
            env=settings | {"BURSTGATE_DATA_DIR": str(Path(folder, "data"))},
            stdout=output,
            stderr=output,
            start_new_session=True,  # Ctrl-C is for the demo, which then stops the server.
            preexec_fn=partial(end_with_parent, os.getpid()) if sys.platform == "linux" else None,
        ) as server,
    ):
        try:
            _wait_for(client, server, log)
            yield client
        finally:
            server.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.wait(_STOP_SECONDS)
            server.kill()


def _free(port: int) -> int:
    """A port that is taken may be a real service's, which must never get the demo's calls."""
    try:
        with socket.create_server((_HOST, port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise UnavailableError(f"Cannot use port {port} ({cause}): choose another.", option="port") from None


def _wait_for(client: Client, server: subprocess.Popen[bytes], log: Path) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(NoReplyError):
            list(client.links())
            return
        time.sleep(0.1)
    raise UnavailableError(f"The demo's server did not start: {log.read_text()[-500:]}")
