"""Fixtures for a service of a test's own. Each test that uses one runs on SQLite and on PostgreSQL.

The service is imported inside the fixtures, so that tests of the pure packages do without it.
"""

import os
import shutil
import uuid
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

_POSTGRES = os.environ.get("BURSTGATE_TEST_POSTGRES_URL")

sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
"""Marks a test that would learn nothing from a second database."""


@pytest.fixture(autouse=True, scope="session")
def _no_settings_from_outside():
    """Keep the tests away from the database and files of whoever runs them."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("BURSTGATE_") and not name.startswith("BURSTGATE_TEST_"):
                patch.delenv(name)
        yield


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """An empty database, not yet migrated."""
    if request.param == "sqlite":
        yield f"sqlite:///{tmp_path / 'data' / 'burstgate.db'}"
    elif not _POSTGRES:
        pytest.skip("BURSTGATE_TEST_POSTGRES_URL is not set, so PostgreSQL is not tested")
    else:
        with _own_schema(_POSTGRES) as url:
            yield url


@contextmanager
def _own_schema(url):
    import psycopg

    schema = f"test_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(f"CREATE SCHEMA {schema}")
        try:
            yield f"{url}{'&' if '?' in url else '?'}options=-csearch_path%3D{schema}"
        finally:
            connection.execute(f"DROP SCHEMA {schema} CASCADE")


@pytest.fixture
def settings(database_url, tmp_path):
    from burstgate.settings import Settings

    quick = {"niceness": 0, "fit_processes": 0, "job_warm_start": False}
    return Settings(data_dir=tmp_path / "data", database_url=database_url, **quick)


@pytest.fixture(scope="session")
def _migrated_file(tmp_path_factory):
    from burstgate.store.database import Database
    from burstgate.store.migrate import migrate

    file = tmp_path_factory.mktemp("migrated") / "burstgate.db"
    with closing(Database(f"sqlite:///{file}")) as database:
        migrate(database)
    return file


@pytest.fixture
def database(settings, _migrated_file):
    """A migrated database. On SQLite it is a copy, which is much quicker to make."""
    from burstgate.store.database import Database
    from burstgate.store.migrate import migrate

    with closing(Database(settings.database)) as database:
        if database.is_sqlite and not Path(database.url.database).exists():
            shutil.copyfile(_migrated_file, database.url.database)
        else:
            migrate(database)
        yield database


@pytest.fixture
def services(settings, database):
    """The catalogs and stores, with no HTTP in front."""
    from burstgate.runtime.services import Services

    with closing(Services(settings)) as services:
        yield services


@pytest.fixture
def make_client(settings, database):
    """Starts applications in this process, on the test's database; keywords change their settings."""
    from contextlib import ExitStack

    from fastapi.testclient import TestClient

    from burstgate.api.app import create_app

    with ExitStack() as stack:

        def start(**changes):
            app = create_app(settings.model_copy(update=changes))
            return stack.enter_context(TestClient(app, base_url="http://localhost"))

        yield start


@pytest.fixture
def client(make_client):
    """An HTTP client of an application in this process; ``client.app.state.services`` is behind it."""
    return make_client()
