"""Writers that come together share one of SQLite's commits, and nothing else."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import event, insert, select

from burstgate.errors import ConflictError, UnavailableError
from burstgate.store import waits
from burstgate.store.tables.models import model_counters
from tests.support.server import wait_for
from tests.support.service import sqlite_only

pytestmark = sqlite_only


@pytest.fixture
def together(database, monkeypatch):
    """Has a writer for each name queue behind a first one. Gives their futures, the rows and the commits."""
    monkeypatch.setattr("burstgate.store.group_commit._GROUP_SECONDS", 60)
    commits, leading = [], threading.Event()

    def write(name):
        def work(connection):
            connection.execute(insert(model_counters), {"name": name, "last_version": 1})
            if name == "failing":
                raise ConflictError("No.")
            return name

        with waits.serving(waits.Call(60, is_gone=lambda: name == "gone")):
            return database.transact(work)

    def run(*names):
        def lead(connection):
            if not leading.is_set():
                event.listen(connection, "commit", commits.append)
                leading.set()
                wait_for(lambda: len(database._backend._groups._queue) == len(names))

        with ThreadPoolExecutor(len(names) + 1) as pool:
            first = pool.submit(database.transact, lead)
            assert leading.wait(60)
            futures = {name: pool.submit(write, name) for name in names}
            first.result()
        with database.read() as connection:
            return futures, set(connection.scalars(select(model_counters.c.name))), len(commits)

    return run


def test_writers_share_a_commit_and_one_that_fails_is_undone_alone(together):
    futures, stored, commits = together("a", "failing", "b", "c")
    assert isinstance(futures.pop("failing").exception(), ConflictError)
    assert {name: future.result() for name, future in futures.items()} == {"a": "a", "b": "b", "c": "c"}
    assert (stored, commits) == ({"a", "b", "c"}, 1)


def test_a_writer_whose_caller_has_gone_is_left_out(together):
    futures, stored, _ = together("a", "gone", "b")
    assert isinstance(futures["gone"].exception(), UnavailableError)
    assert stored == {"a", "b"}
