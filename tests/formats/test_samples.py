"""What was stored in any earlier format opens whole."""

import json
from zipfile import ZipFile

import pytest
from pydantic import TypeAdapter
from sqlalchemy import text

from burstgate.catalog.versions import FORMAT
from burstgate.experiments.backtest import Backtest
from burstgate.experiments.simulation import Simulation
from burstgate.runtime.backup import restore_backup
from tests.formats.record import FOLDER, shown
from tests.support.requests import bearer
from tests.support.service import sqlite_only

REPORT = TypeAdapter(Simulation | Backtest)


@pytest.fixture(params=sorted(FOLDER.glob("*.zip")), ids=lambda path: path.stem)
def sample(request, tmp_path):
    with ZipFile(request.param) as archive:
        archive.extractall(folder := tmp_path / "sample")
    return folder


def cut_to(old, new):
    """A reply without the fields that were added since."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {name: cut_to(old[name], new[name]) for name in old if name in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        if old and all(isinstance(each, dict) and each.keys() == {"code", "detail"} for each in old):
            codes = [each["code"] for each in old]  # Warnings are now listed gravest first.
            new = sorted(new, key=lambda each: codes.index(each["code"]))
        return list(map(cut_to, old, new))
    return new


def assert_whole(client, sample):
    replies = json.loads((sample / "replies.json").read_text())
    client.headers.update(bearer(replies["key"]))
    for path, old in replies["stored"].items():
        new = shown(client, path)
        assert cut_to(old, new) == old, path
        if "/result" in path and isinstance(new, dict):
            REPORT.validate_python(new)  # It is served as it was stored, and must still fit its schema.
    assert client.put("/v1/links/wan/flows/new", json={"model": "measured"}).status_code == 201
    assert client.delete("/v1/links/wan/flows/new").is_success
    return replies


@sqlite_only
def test_a_data_folder_opens_and_gives_the_same_answers(sample, serve):
    client = serve(data_dir=sample / "data", database_url="").client
    for path, old in assert_whole(client, sample)["computed"].items():
        assert cut_to(old, shown(client, path)) == pytest.approx(old, rel=0.05), path


def test_a_backup_is_restored(sample, settings, make_client):
    restore_backup(settings, sample / "backup.zip")
    assert_whole(make_client(), sample)


@sqlite_only
def test_the_current_formats_have_a_sample(database):
    with database.read() as connection:
        revision = connection.scalar(text("SELECT version_num FROM alembic_version"))
    assert (FOLDER / f"tables-{revision}-models-{FORMAT}.zip").exists(), "run python -m tests.formats.record"
