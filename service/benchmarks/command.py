"""How long the client takes to import, and the command to print its help, in a new process each time."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Row, race
from burstgate.cli import app

_PATIENCE_SECONDS = 0.5


def _python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)


def rows() -> Iterator[Row]:
    libraries, client = race(
        partial(_python, "-c", "import httpx; from pydantic import BaseModel"),
        partial(_python, "-c", "import burstgate.client"),
    )
    yield Row("importing the client", client * 1e3, "httpx and pydantic", libraries * 1e3, "ms", at_most=2)
    verbs = [each.name or each.callback.__name__ for each in app.registered_commands if each.callback]
    verbs += [each.name for each in app.registered_groups if each.name]
    helps = [
        partial(_python, "-m", "burstgate", *words, "--help") for words in ([], *([verb] for verb in verbs))
    ]
    floor, *times = race(partial(_python, "-c", "import typer"), *helps, rounds=3)
    work = "`burstgate --help`, the slowest of all verbs"
    yield Row(work, max(times) * 1e3, "half a second", _PATIENCE_SECONDS * 1e3, "ms", at_most=1)
    yield Row(work, max(times) * 1e3, "Python importing Typer", floor * 1e3, "ms")
