"""How long the client takes to import, and the command to print its help, in a new process each time."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Row, race
from burstgate.cli import app

_LONGEST_SECONDS = 0.5


def _python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)


def rows() -> Iterator[Row]:
    libraries, client = race(
        partial(_python, "-c", "import httpx, pydantic"),
        partial(_python, "-c", "import burstgate.client"),
    )
    yield Row("importing the client", client * 1e3, "httpx and pydantic", libraries * 1e3, "ms", at_most=2)
    helps = [
        partial(_python, "-m", "burstgate", *words, "--help")
        for words in ([], *([verb] for verb in app.commands))
    ]
    floor, *times = race(
        partial(_python, "-c", "import click; from pydantic import BaseModel"), *helps, rounds=3
    )
    work = "`burstgate --help`, the slowest of all verbs"
    yield Row(work, max(times) * 1e3, "half a second", _LONGEST_SECONDS * 1e3, "ms", at_most=1)
    yield Row(work, max(times) * 1e3, "Python importing Click and pydantic", floor * 1e3, "ms")
