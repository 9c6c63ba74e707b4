"""Behind PgBouncer in transaction mode, each transaction may get another of PostgreSQL's sessions."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from burstgate.errors import InvalidRequestError
from burstgate.runtime.backup import write_backup
from burstgate.store.database import Database
from tests.support.admission import Controller, room_for, steady
from tests.support.daemons import own_pgbouncer, own_postgres

pytestmark = pytest.mark.slow


@pytest.fixture(params=["", "?prepare_threshold=None"])
def database_url(request, tmp_path):
    with (
        own_postgres(tmp_path / "postgres.log") as postgres,
        own_pgbouncer(tmp_path / "pgbouncer.log", postgres.port) as pooler,
    ):
        yield pooler.url + request.param


def test_every_admission_is_answered_and_no_session_is_changed(client, settings, tmp_path):
    gate = Controller(client)
    gate.model("unit", steady(1))
    for link in "ab":
        gate.link(link, room_for(50))
    with ThreadPoolExecutor(8) as pool:
        replies = pool.map(lambda n: gate.admit("ab"[n % 2], f"flow-{n}", "unit").status_code, range(120))
        assert sorted(replies) == [201] * 100 + [409] * 20
    assert write_backup(settings, tmp_path / "backup.zip").rows["flows"] == 100
    left = """SELECT name FROM pg_prepared_statements
        UNION SELECT name FROM pg_settings WHERE name ~ 'timeout|tcp' AND source = 'session'"""
    with psycopg.connect(
        settings.database.partition("?")[0], autocommit=True, prepare_threshold=None
    ) as peer:
        assert [peer.execute(left).fetchall() for _ in range(4)] == [[]] * 4


def test_a_threshold_that_is_no_number_names_the_setting():
    with pytest.raises(InvalidRequestError, match="prepare_threshold"):
        Database("postgresql://127.0.0.1/none?prepare_threshold=x")
