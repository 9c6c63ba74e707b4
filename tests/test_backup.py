import json
from contextlib import closing
from zipfile import ZipFile

import pytest
from alembic import command
from sqlalchemy import insert, text

from burstgate.errors import (
    ConflictError,
    IncompatibleDataError,
    InvalidRequestError,
    NotFoundError,
    UnavailableError,
)
from burstgate.runtime import backup
from burstgate.runtime.backup import restore_backup, write_backup
from burstgate.store import dump
from burstgate.store.database import Database
from burstgate.store.migrate import alembic_config
from burstgate.store.tables.models import model_counters
from tests.support.admission import Controller, expect, room_for, steady
from tests.support.jobs import npy, put_model, stored_files, succeeded, synthesis
from tests.support.requests import TAIL, bearer, bursty, put_trace
from tests.support.service import sqlite_only


@pytest.fixture
def elsewhere(settings, tmp_path):
    """The settings of another, empty installation on SQLite."""
    return settings.model_copy(update={"data_dir": tmp_path / "elsewhere", "database_url": None})


@pytest.fixture
def archive(tmp_path):
    return tmp_path / "backup.zip"


def fill(client):
    """Store some of everything, and give the key and the paths that show it."""
    key = bearer(client.post("/v1/keys", json={"name": "me", "role": "admin"}).json()["key"])
    client.headers.update(key)
    put_trace(client)
    put_model(client, kind="wig")
    client.post("/v1/models/lan/fit?bin=10ms&kind=wig", content=npy(bursty()))
    client.put("/v1/links/wan", json={"capacity": "10Mbps", "buffer": "50ms", "target": 1e-3})
    assert client.put("/v1/links/wan/flows/1", json={"model": "lan", "ttl": "1h"}).status_code == 201
    job = succeeded(client, synthesis(client))["id"]
    paths = "models/lan models/lan?version=1 traces traces/monday/data links links/wan/flows keys jobs"
    return key, [
        TAIL,
        *(f"/v1/{path}" for path in [*paths.split(), "links/wan/decisions", f"jobs/{job}/result"]),
    ]


def wipe(database):
    with database.write() as connection:
        for table in reversed(dump.tables_of(connection)):
            table.drop(connection)
        connection.execute(text("DROP TABLE alembic_version"))


@pytest.mark.parametrize("direction", ["to sqlite", "from sqlite"])
def test_a_restored_service_gives_the_same_replies_and_goes_on(
    make_client, settings, elsewhere, archive, direction
):
    source, target = (settings, elsewhere) if direction == "to sqlite" else (elsewhere, settings)
    if source is elsewhere:
        with closing(Database(source.database)) as database:
            backup.migrate.migrate(database)
    original = make_client(**dict(source))
    key, paths = fill(original)
    written = write_backup(source, archive)
    assert (len(written.files), written.missing, archive.stat().st_mode & 0o077) == (2, [], 0)
    assert restore_backup(target, archive) == written

    restored = make_client(**dict(target))
    assert restored.get(TAIL).status_code == 401
    restored.headers.update(key)
    for path in paths:
        assert restored.get(path).content == original.get(path).raise_for_status().content, path
    put_model(restored, kind="wig")
    assert restored.get(TAIL).json()["version"] == 3
    succeeded(restored, synthesis(restored))


def test_a_backup_of_an_older_release_is_migrated(settings, database, elsewhere, archive, make_client):
    with closing(Database(elsewhere.database)) as old, old.write() as connection:
        command.upgrade(alembic_config(connection), "0001")
        connection.execute(insert(model_counters).values(name="lan", last_version=6))
    assert write_backup(elsewhere, archive).revision == "0001"
    restore_backup(settings, archive)
    put_model(client := make_client(), kind="wig")
    assert client.get(TAIL).json()["version"] == 7


def test_a_database_that_holds_anything_is_not_overwritten(client, settings, archive):
    put_trace(client)
    write_backup(settings, archive)
    newer = put_trace(client, values=bursty(100))
    with pytest.raises(ConflictError, match="not empty"):
        restore_backup(settings, archive)
    assert client.get("/v1/traces/monday").json() == newer


@sqlite_only
def test_a_trace_replaced_during_the_backup_is_saved_as_it_became(client, settings, archive, monkeypatch):
    put_trace(client)
    copy, replaced = backup._copy, []

    def replace_first(*arguments):
        replaced or replaced.append(put_trace(client, values=bursty(100)))
        return copy(*arguments)

    monkeypatch.setattr(backup, "_copy", replace_first)
    assert write_backup(settings, archive).missing == []
    assert json.loads(ZipFile(archive).read("tables/traces.jsonl"))["bins"] == 100


@sqlite_only
def test_a_row_whose_file_is_lost_is_reported_and_left_out(client, settings, archive):
    put_trace(client)
    next(settings.data_dir.rglob("*.npy")).unlink()
    manifest = write_backup(settings, archive)
    assert (len(manifest.missing), manifest.rows["traces"]) == (1, 0)


@sqlite_only
def test_a_damaged_newer_or_foreign_archive_restores_nothing(client, settings, elsewhere, archive, tmp_path):
    put_trace(client)
    manifest = write_backup(settings, archive).model_dump()
    whole, bad = archive.read_bytes(), tmp_path / "bad.zip"
    for content in (b"not a zip", whole[:-200], whole[:500] + bytes(20) + whole[520:]):
        bad.write_bytes(content)
        with pytest.raises(InvalidRequestError, match="damaged"):
            restore_backup(elsewhere, bad)
    for change, error in [
        ({"revision": "9999"}, IncompatibleDataError),
        ({"files": ["../x"]}, InvalidRequestError),
    ]:
        with ZipFile(archive) as good, ZipFile(bad, "w") as changed:
            for name in good.namelist():
                changed.writestr(
                    name, json.dumps(manifest | change) if name == "manifest.json" else good.read(name)
                )
            changed.writestr("files/../x", b"")
        with pytest.raises(error):
            restore_backup(elsewhere, bad)
    assert stored_files(elsewhere) == []
    assert restore_backup(elsewhere, archive).rows["traces"] == 1


@sqlite_only
def test_backing_up_the_wrong_place_is_an_error_and_writes_no_archive(elsewhere, archive):
    with pytest.raises(NotFoundError, match="server's settings"):
        write_backup(elsewhere, archive)
    assert [path.name for path in archive.parent.iterdir()] == ["elsewhere"]


def test_a_server_that_runs_through_a_restore_takes_no_new_model_for_a_lost_one(
    client, settings, database, archive
):
    gate = Controller(client)
    gate.link("lan", room_for(10))
    write_backup(settings, archive)
    gate.model("flow", steady(1))
    expect(gate.admit("lan", "a", "flow"), 201)
    wipe(database)
    assert expect(client.get("/readyz"), 503)["code"] == "unavailable"
    restore_backup(settings, archive)
    assert gate.model("flow", steady(1000))["version"] == 1
    expect(gate.admit("lan", "a", "flow"), 409)
    assert gate.headroom("lan", "flow") == 0


@sqlite_only
def test_a_running_server_is_not_opened_by_a_backup_from_before_its_keys(client, settings, database, archive):
    write_backup(settings, archive)
    key = bearer(client.post("/v1/keys", json={"name": "me", "role": "admin"}).json()["key"])
    expect(client.get("/v1/access", headers=key), 200)
    wipe(database)
    restore_backup(settings, archive)
    client.app.state.services.keys.look_up()
    expect(client.get("/v1/keys"), 401)


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_a_database_that_refuses_is_not_blamed_on_the_archive(settings, database, archive):
    write_backup(settings, archive)
    astray = settings.model_copy(update={"database_url": f"{settings.database}%20-csearch_path%3Dnowhere"})
    with pytest.raises(UnavailableError, match=r"no schema has been selected.*BURSTGATE_DATABASE_URL"):
        restore_backup(astray, archive)


@sqlite_only
def test_a_backup_says_why_it_cannot_use_the_database(elsewhere, archive):
    elsewhere.data_dir.mkdir()
    (elsewhere.data_dir / "burstgate.db").write_bytes(b"no database" * 100)
    with pytest.raises(UnavailableError, match="file is not a database"):
        write_backup(elsewhere, archive)
