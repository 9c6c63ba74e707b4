"""Real programs on loopback with the shipped configurations, for the hooks' benchmark and tests."""

import re
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import psutil

_EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


def find_program(name: str) -> str | None:
    return shutil.which(name) or shutil.which(name, path="/usr/sbin")


def udp_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def configured(example: str, folder: Path, changes: Mapping[str, object]) -> Path:
    """A copy of a shipped configuration, with some of its text replaced."""
    text = (_EXAMPLES / example).read_text()
    for old, new in changes.items():
        if old not in text:
            raise LookupError(f"{example} does not hold {old!r}")
        text = text.replace(old, str(new))
    (folder / example).write_text(text)
    return folder / example


@contextmanager
def running(command: Sequence[object], log: Path) -> Iterator[subprocess.Popen[bytes]]:
    """A program that runs in the folder of its log."""
    words, nothing = [str(word) for word in command], subprocess.DEVNULL
    with (
        log.open("a") as output,
        subprocess.Popen(words, stdin=nothing, stdout=output, stderr=output, cwd=log.parent) as process,
    ):
        try:
            yield process
        finally:
            process.terminate()


def sipp(folder: Path, *options: object) -> AbstractContextManager[subprocess.Popen[bytes]]:
    local = ["-i", "127.0.0.1", "-mi", "127.0.0.1", "-ci", "127.0.0.1", "-bind_local", "-mp", udp_port()]
    return running([find_program("sipp"), "-nostdin", *local, *options], folder / "sipp.log")


def answering(folder: Path, port: int) -> AbstractContextManager[subprocess.Popen[bytes]]:
    """SIPp's own callee, less its 180: a proxy may pass that on after the 200, and SIPp then gives up."""
    scenario = subprocess.run(
        [str(find_program("sipp")), "-sd", "uas"], capture_output=True, check=False
    ).stdout
    (folder / "callee.xml").write_bytes(re.sub(rb"(?s)<send>.*?</send>", b"", scenario, count=1))
    return sipp(folder, "-sf", "callee.xml", "-p", port)


@contextmanager
def proxy(folder: Path, next_hop: int, changes: Mapping[str, object]) -> Iterator[int]:
    """Kamailio in front of a port. Gives its own."""
    port, log = udp_port(), folder / "kamailio.log"
    config = configured("kamailio.cfg", folder, {":5060": f":{port}", ":5080": f":{next_hop}", **changes})
    with running([find_program("kamailio"), "-f", config, "-Y", folder, "-DD", "-E"], log) as process:
        while process.poll() is None and not psutil.Process(process.pid).children():
            time.sleep(0.05)  # It binds its port, and then forks.
        if process.poll() is not None:
            raise RuntimeError(f"Kamailio did not start: {log.read_text()}")
        yield port
